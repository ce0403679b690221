function gscan_example(path)
%GSCAN_EXAMPLE Print the strongest echo of each segment of a .scan file.
for s = gscan_read(path, 'Moments', 'Z')
    [peak, at] = max(s.moments.Z(:));
    [gate, ray] = ind2sub(size(s.moments.Z), at);
    when = datestr(datenum(1970, 1, 1) + floor(s.time(ray)) / 86400, 'yyyy-mm-dd HH:MM:SS');
    fprintf('segment %d: %.1f %s at %s UTC, %.0f m\n', s.segment, peak, s.units.Z, when, s.range(gate));
end
end
