function s = read_segment(lib, reader, segment, names, first, count, has_warned)
%READ_SEGMENT The struct that GSCAN_READ returns for a window of rays. NAMES is such as 'Z,V'.
%   HAS_WARNED says that the search for the window has already told of its damage.
params = read_params(lib, reader, segment);
gates = params.gate_count;
% The moments come first, because reading them leaves the times and angles at hand.
[moments, units] = read_moments(lib, reader, segment, names, first, count, gates);

s = struct('segment', segment);
for field = {'time', 'azimuth', 'elevation'}
    % Damage to these rays is warned of once, with the times.
    warns = strcmp(field{1}, 'time') && ~has_warned;
    s.(field{1}) = read_field(lib, reader, segment, field{1}, first, count, warns);
end
s.range = read_ranges(lib, reader, segment, gates);
s.moments = moments;
s.units = units;
s.params = params;
s.antenna_transition = read_field(lib, reader, segment, 'antenna_transition', first, count, false);
end

function values = read_field(lib, reader, segment, name, first, count, warns)
buffer = libpointer('doublePtr', zeros(1, count));
status = calllib(lib, 'gscan_read_ray_field', reader, segment, name, first, count, buffer, count);
if status < 0 || warns
    check(lib, status);
end
values = reshape(buffer.Value, 1, count);
end
