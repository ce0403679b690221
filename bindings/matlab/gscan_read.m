function segments = gscan_read(path, varargin)
%GSCAN_READ Read a GAMIC Enigma III .scan file.
%   S = GSCAN_READ(PATH) returns a struct for each segment that has rays, with the fields
%     segment     its index in the file, from 0
%     time        1 x rays, UTC seconds since 1970
%     azimuth     1 x rays, degrees
%     elevation   1 x rays, degrees
%     range       gates x 1, metres to each gate's centre
%     moments     a struct of single arrays, gates x rays, such as S(1).moments.Z; no data is NaN
%     units       a struct with the unit of each moment
%     params      a struct of every parameter, such as nyquist and radarLoc; unknown ones are NaN
%     antenna_transition   1 x rays, 1 where the antenna was on its way to or from its aim
%
%   S = GSCAN_READ(PATH, NAME, VALUE, ...) takes
%     'Moments'   names, as 'Z,V' or {'Z', 'V'}; by default all
%     'Start'     a datetime (UTC unless it has a time zone), or seconds since 1970; not a datenum
%     'End'       likewise; rays at or after it are left out
%     'Options'   the library's options, such as 'unfold=1,latitude=34.7,longitude=-87.7'
%     'Grid'      seconds, or [seconds, metres]: one struct of means on a regular grid of time and range
%     'Average'   seconds: means over intervals of that length take the place of rays
%
%   With 'Average', segments that join share one struct, which has the params of the first. Its time
%   is the middle of each interval, and it has two more fields, both 1 x intervals: ray_count, and
%   the nyquist velocity. The antenna must be vertical or fixed; scans are left out with a warning.
%
%   With 'Grid', all vertical rays share one such struct, whatever settings change. Every interval from
%   the first with rays to the last is there; one without rays is NaN and has a ray_count of 0. The cells
%   are the widest gates, or as wide as the metres given, and range has their centres. segment and params
%   are those of the first interval. A moment is NaN where the rays lack it. What the grid leaves out,
%   such as a scan, gives a warning, and it is an error if no ray is left.
%
%   Without 'Grid', a segment that lacks some of the moments named gives the others. One that lacks them
%   all, or what an option needs, is left out. Both give a warning, and it is an error only if no segment
%   is left or no segment has a moment.
%
%   Damage gives the warning gamicscan:damaged, and a failure the error gamicscan:failed. Notes that
%   bear on the values, such as an unset position or folded velocities, give gamicscan:note.
request = parse_request(varargin);
lib = gscan_load();
reader = libpointer('gscan_readerPtr');
status = open_file(lib, char(path), request.options, reader);
closer = onCleanup(@() calllib(lib, 'gscan_close', reader)); %#ok<NASGU>
check(lib, status);

if isempty(request.grid)
    segments = read_segments(lib, reader, request);
else
    segments = read_grid(lib, reader, request);
end
warn_of_notes(lib, reader);
end

function segments = read_segments(lib, reader, request)
% A struct for each segment with rays, or with 'Average' for each group.
found = cell(1, double(calllib(lib, 'gscan_segment_count', reader)));
ensure_moments_exist(lib, reader, numel(found), request.moments);
is_averaged = ~isempty(request.average);
if is_averaged
    leads = leads_its_group(lib, reader, numel(found));
end
% A warning's identifier, the library's words and the number of each segment that is left out.
skipped = cell(3, 0);
for segment = 0:numel(found) - 1
    [status, ~, ~, held] = calllib(lib, 'gscan_get_text', reader, segment, 'moments', blanks(64), 64, []);
    if status < 0
        skipped(:, end + 1) = {'gamicscan:damaged'; calllib(lib, 'gscan_last_error'); segment}; %#ok<AGROW>
        continue
    end
    try
        if ~is_averaged
            found{segment + 1} = read_rays(lib, reader, segment, held, request);
        elseif leads(segment + 1)
            found{segment + 1} = read_group(lib, reader, segment, held, request);
        end
    catch failure
        if ~strcmp(failure.identifier, 'gamicscan:unsuited')
            rethrow(failure);
        end
        skipped(:, end + 1) = {'gamicscan:note'; failure.message; segment}; %#ok<AGROW>
    end
end
segments = [found{:}];
if isempty(segments)
    if ~isempty(skipped)
        error('gamicscan:failed', '%s', skipped{2, 1});
    end
    fields = {'segment'; 'time'; 'azimuth'; 'elevation'; 'range'; 'moments'; 'units'; 'params'; 'antenna_transition'};
    if is_averaged
        fields = [fields; {'ray_count'; 'nyquist'}];
    end
    segments = cell2struct(cell(numel(fields), 0), fields, 1)';
end
for k = 1:size(skipped, 2)
    warning(skipped{1, k}, 'Segment %d is left out: %s', skipped{3, k}, skipped{2, k});
end
end

function leads = leads_its_group(lib, reader, count)
% Whether each segment is the first of those that are averaged together.
GROUP_VOLUME = 2;
% CALLLIB converts a plain array to whatever it calls int64_t *: int64Ptr, or longPtr on Linux.
[status, ~, ~, groups] = calllib(lib, 'gscan_segment_groups', reader, GROUP_VOLUME, [], zeros(1, count), count);
check(lib, status);
[numbers, firsts] = unique(double(groups), 'first');
leads = ismember(1:count, firsts(numbers >= 0));
end

function s = read_rays(lib, reader, segment, held, request)
% Empty if the segment has no rays at the times asked for.
if request.start == -Inf && request.stop == Inf
    % Asking by time would take a pass over the file.
    first = 0;
    [status, ~, ~, count] = calllib(lib, 'gscan_get_double', reader, segment, 'ray_count', 0, 0);
else
    [status, ~, first, count] = calllib(lib, 'gscan_find_rays', reader, segment, request.start, request.stop, 0, 0);
end
has_warned = check(lib, status);
s = [];
if count > 0
    names = choose_moments(lib, reader, segment, held, request.moments);
    s = read_segment(lib, reader, segment, names, double(first), double(count), has_warned);
end
end

function s = read_group(lib, reader, segment, held, request)
% Empty if the segment's group has no rays at the times asked for.
span = {request.average, request.start, request.stop};
count = double(calllib(lib, 'gscan_interval_count', reader, segment, span{:}));
check_segment(lib, min(count, 0));
if count == 0
    % The reason may be that all of them are lost, which only a read tells.
    check(lib, calllib(lib, 'gscan_read_interval_field', reader, segment, 'time', span{:}, 0, 1));
    s = [];
    return
end
names = choose_moments(lib, reader, segment, held, request.moments);
if isempty(names)
    error('gamicscan:unsuited', 'segment %d holds angles only, and so nothing to average', segment);
end
s = read_means(lib, reader, segment, names, request, count);
end

function ensure_moments_exist(lib, reader, count, asked)
% A name that none of the COUNT segments holds is a mistake, and not a change of settings.
if isempty(asked) || count == 0
    return
end
for name = strsplit(asked, ',')
    % Backwards, so that the complaint that stays is about the first segment.
    for segment = count - 1:-1:0
        complaint = lack_of(lib, reader, segment, name{1});
        if isempty(complaint)
            break
        end
    end
    if ~isempty(complaint)
        error('gamicscan:failed', '%s', complaint);
    end
end
end
