function s = describe_intervals(lib, reader, segment, field, ranges)
%DESCRIBE_INTERVALS The struct of means or of a grid, as yet without moments and with the params of SEGMENT.
%   FIELD(NAME) gives a row with one value for each interval.
described_by = field('segment');
count = numel(described_by);
s = struct('segment', segment, 'time', field('time'), 'azimuth', field('azimuth'), 'elevation', field('elevation'), ...
    'range', ranges, 'moments', struct(), 'units', struct(), 'params', read_params(lib, reader, segment), ...
    'antenna_transition', zeros(1, count), 'ray_count', field('ray_count'), 'nyquist', NaN(1, count));
for other = unique(described_by)
    % It stays NaN if it is unknown.
    [~, ~, ~, nyquist] = calllib(lib, 'gscan_get_double', reader, other, 'nyquist', 0, NaN);
    s.nyquist(described_by == other) = nyquist;
end
end
