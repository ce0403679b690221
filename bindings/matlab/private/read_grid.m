function s = read_grid(lib, reader, request)
%READ_GRID The struct that GSCAN_READ returns for 'Grid'.
span = {request.grid(1), request.grid(2), request.start, request.stop};
[status, ~, count, cells] = calllib(lib, 'gscan_grid_size', reader, span{:}, 0, 0);
check(lib, status);
[count, cells] = deal(double(count), double(cells));

field = @(name) read_field(lib, reader, name, span, count);
described_by = field('segment');
s = describe_intervals(lib, reader, described_by(1), field, read_field(lib, reader, 'range', span, cells)');

names = request.moments;
if isempty(names)
    names = moments_of(lib, reader, unique(described_by));
end
each = strsplit(names, ',');
total = cells * count * numel(each);
buffer = libpointer('singlePtr', zeros(total, 1, 'single'));
check(lib, calllib(lib, 'gscan_read_grid', reader, names, span{:}, buffer, total));
means = reshape(buffer.Value, cells, count, numel(each));
% A moment that is asked for may be only in a segment too short to describe any interval.
segments = [unique(described_by), 0:double(calllib(lib, 'gscan_segment_count', reader)) - 1];
[s.moments, s.units] = name_moments(lib, reader, segments, each, num2cell(means, [1, 2]));
end

function values = read_field(lib, reader, name, span, count)
buffer = libpointer('doublePtr', zeros(1, count));
status = calllib(lib, 'gscan_read_grid_field', reader, name, span{:}, buffer, count);
% Damage is warned of once, with the means.
check(lib, min(status, 0));
values = reshape(buffer.Value, 1, count);
end

function names = moments_of(lib, reader, segments)
% All that any of the SEGMENTS holds, such as 'Z,V'.
each = {};
for segment = segments
    [status, ~, ~, held] = calllib(lib, 'gscan_get_text', reader, segment, 'moments', blanks(64), 64, []);
    check(lib, status);
    held = strsplit(held, ',');
    each = [each, held(~ismember(held, each))]; %#ok<AGROW>
end
names = strjoin(each, ',');
end
