function request = parse_request(pairs)
%PARSE_REQUEST The names and values given to GSCAN_READ, as a struct.
request = struct('moments', '', 'start', -Inf, 'stop', Inf, 'options', '', 'average', [], 'grid', []);
if mod(numel(pairs), 2) ~= 0
    error('gamicscan:usage', 'Each name needs a value.');
end
for k = 1:2:numel(pairs)
    value = pairs{k + 1};
    switch lower(char(pairs{k}))
        case 'moments'
            request.moments = strjoin(reshape(cellstr(value), 1, []), ',');
        case 'start'
            request.start = seconds_since_1970(value);
        case 'end'
            request.stop = seconds_since_1970(value);
        case 'options'
            request.options = char(value);
        case 'average'
            if ~isnumeric(value) || ~isscalar(value)
                error('gamicscan:usage', 'Average must be a number of seconds.');
            end
            request.average = double(value);
        case 'grid'
            request.grid = seconds_and_metres(value);
        otherwise
            error('gamicscan:usage', 'Unknown name %s; use Moments, Start, End, Options, Grid or Average.', ...
                char(pairs{k}));
    end
end
if ~isempty(request.grid) && ~isempty(request.average)
    error('gamicscan:usage', 'Give Grid or Average, but not both.');
end
end

function sizes = seconds_and_metres(value)
WIDEST_GATES = 0;
if ~isnumeric(value) || ~ismember(numel(value), [1, 2])
    error('gamicscan:usage', 'Grid must be a number of seconds, or [seconds, metres].');
end
sizes = double(value);
if isscalar(sizes)
    sizes(2) = WIDEST_GATES;
end
end

function seconds = seconds_since_1970(time)
if isa(time, 'datetime')
    % Rays' times are whole microseconds, which a datetime holds only nearly.
    seconds = round(posixtime(time) * 1e6) / 1e6;
elseif isnumeric(time) && isscalar(time)
    seconds = double(time);
    % As seconds these are January 1970, which only a radar with an unset clock records.
    if seconds >= datenum(1900, 1, 1) && seconds < datenum(2200, 1, 1)
        warning('gamicscan:usage', ['%.4f looks like the datenum of %s, but is taken as seconds since 1970. ', ...
            'For a datenum T, pass (T - datenum(1970, 1, 1)) * 86400, or a datetime.'], ...
            seconds, datestr(seconds, 'yyyy-mm-dd HH:MM:SS'));
    end
else
    error('gamicscan:usage', 'A time must be a datetime, or seconds since 1970.');
end
end
