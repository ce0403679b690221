function s = read_segment(lib, reader, segment, names, first, count)
%READ_SEGMENT The struct that GSCAN_READ returns for a window of rays. NAMES is such as 'Z,V'.
params = read_params(lib, reader, segment);
gates = params.gate_count;
s = struct('segment', segment);
for field = {'time', 'azimuth', 'elevation'}
    buffer = libpointer('doublePtr', zeros(1, count));
    status = calllib(lib, 'gscan_read_ray_field', reader, segment, field{1}, first, count, buffer, count);
    % Damage to these rays is warned of once, with the times.
    if status < 0 || strcmp(field{1}, 'time')
        check(lib, status);
    end
    s.(field{1}) = reshape(buffer.Value, 1, count);
end
buffer = libpointer('doublePtr', zeros(gates, 1));
check(lib, calllib(lib, 'gscan_read_ranges', reader, segment, buffer, gates));
s.range = reshape(buffer.Value, gates, 1);

[s.moments, s.units, s.params] = deal(struct(), struct(), params);
if isempty(names)
    return
end
each = strsplit(names, ',');
total = gates * count * numel(each);
buffer = libpointer('singlePtr', zeros(total, 1, 'single'));
status = calllib(lib, 'gscan_read_moments', reader, segment, names, first, count, buffer, total);
if status < 0
    check(lib, status);
end
values = reshape(buffer.Value, gates, count, numel(each));
for k = 1:numel(each)
    name = moment_text(lib, reader, segment, each{k}, 'name');
    s.moments.(name) = values(:, :, k);
    s.units.(name) = moment_text(lib, reader, segment, each{k}, 'unit');
end
end

function text = moment_text(lib, reader, segment, moment, attribute)
[status, ~, ~, ~, text] = calllib(lib, 'gscan_moment_text', reader, segment, moment, attribute, blanks(64), 64, []);
check(lib, status);
end
