function test_mobile_radar(path)
% PATH has no position and two segments of 300 rays in which rain rises. Ray 101 is off the zenith.
printed = evalc('stored = gscan_read(path);');
[message, id] = lastwarn();
assert(id, 'gamicscan:note');
assert(any(strfind(message, 'latitude')) && any(strfind(message, 'flip_velocity')));
assert(numel(strfind(printed, 'flip_velocity')), numel(strfind(message, 'flip_velocity')));
assert(find([stored.antenna_transition]), 101);

lastwarn('');
s = gscan_read(path, 'Options', ['latitude=35.5,longitude=-86.25,altitude=300,flip_velocity=1,', ...
    'elevation=90,azimuth=12,time_offset=-3600,scan_type=vertical,join=1']);
assert(lastwarn(), '');
assert([s.params.latitude, s.params.longitude, s.params.altitude], [35.5, -86.25, 300]);
assert([s.azimuth; s.elevation], repmat([12; 90], 1, 600));
assert(s.time, [stored.time] - 3600, 1e-5);
assert(s.params.scan_type, 'vertical');
assert(s.moments.V, repmat(single(-6), 100, 600), 1e-3);
disp('all checks ran');
end
