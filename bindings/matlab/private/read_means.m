function s = read_means(lib, reader, segment, names, request, count)
%READ_MEANS The struct that GSCAN_READ returns for the COUNT intervals of a segment and all that join it.
span = {request.average, request.start, request.stop};
field = @(name) read_field(lib, reader, segment, name, span, count);
[status, ~, ~, gates] = calllib(lib, 'gscan_get_double', reader, segment, 'gate_count', 0, 0);
check(lib, status);
s = describe_intervals(lib, reader, segment, field, read_ranges(lib, reader, segment, gates));

each = strsplit(names, ',');
total = gates * count * numel(each);
buffer = libpointer('singlePtr', zeros(total, 1, 'single'));
check_segment(lib, calllib(lib, 'gscan_read_means', reader, segment, names, span{:}, buffer, total));
means = reshape(buffer.Value, gates, count, numel(each));
[s.moments, s.units] = name_moments(lib, reader, segment, each, num2cell(means, [1, 2]));
end

function values = read_field(lib, reader, segment, name, span, count)
buffer = libpointer('doublePtr', zeros(1, count));
status = calllib(lib, 'gscan_read_interval_field', reader, segment, name, span{:}, buffer, count);
% Damage is warned of once, with the means.
check(lib, min(status, 0));
values = reshape(buffer.Value, 1, count);
end
