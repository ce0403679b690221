function [moments, units] = name_moments(lib, reader, segments, asked, planes)
%NAME_MOMENTS Structs of PLANES and of their units, under the library's names for the moments ASKED.
%   Each is described by the first of the SEGMENTS that holds it.
moments = struct();
units = struct();
for k = 1:numel(asked)
    for segment = segments
        if isempty(lack_of(lib, reader, segment, asked{k}))
            break
        end
    end
    name = moment_text(lib, reader, segment, asked{k}, 'name');
    moments.(name) = planes{k};
    units.(name) = moment_text(lib, reader, segment, asked{k}, 'unit');
end
end

function text = moment_text(lib, reader, segment, moment, attribute)
[status, ~, ~, ~, text] = calllib(lib, 'gscan_moment_text', reader, segment, moment, attribute, blanks(64), 64, []);
check(lib, status);
end
