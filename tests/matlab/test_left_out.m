function test_left_out(fixtures)
% gscan_read goes on past what a segment lacks, and tells of all that it does not return.
file = @(name) fullfile(fixtures, [name, '.scan']);

% Only segment 0 has SNR.
[s, printed] = read_and_listen(file('pattern'), 'Moments', 'Z,SNR');
assert(isequal({fieldnames(s(1).moments), fieldnames(s(2).moments)}, {{'Z'; 'SNR'}, {'Z'}}));
assert_says(printed, 'segment 1 has no moment "SNR"');
[s, printed] = read_and_listen(file('pattern'), 'Moments', 'SNR');
assert(isequal([s.segment], 0));
assert_says(printed, 'Segment 1 is left out');
assert_fails('KDP', file('pattern'), 'Moments', 'Z,KDP');
assert_fails('SNR', file('pattern'), 'Moments', 'SNR', 'Start', s.time(end) + 0.01);

% Segment 1 is a PPI, 2 has I and Q, and 3 cannot be decoded.
for request = {{'Moments', 'Z'}, {'Options', 'min_z_1km=-20'}}
    [rays, printed] = read_and_listen(file('mixed'), request{1}{:});
    assert(isequal([rays.segment], [0, 1, 4]) && numel(strfind(printed, 'is left out')) == 2);
    [means, printed] = read_and_listen(file('mixed'), request{1}{:}, 'Average', 60);
    assert(isequal([means.segment], [0, 4]) && numel(strfind(printed, 'is left out')) == 3);
end
assert_fails('min_z_1km', file('iq16'), 'Options', 'min_z_1km=-20');
assert_fails('angles only', file('angles_only'), 'Average', 60);

% Rays 17 to 24 are lost.
whole = read_and_listen(file('pattern'));
times = whole(1).time;
for average = {{}, {'Average', 60}}
    for last = [22, 30]
        [~, printed] = read_and_listen(file('damaged'), 'Start', times(19), 'End', times(last), average{1}{:});
        assert(numel(strfind(printed, 'checksum')) == 1, 'lost rays are not told of once: %s', printed);
    end
end

[~, printed] = read_and_listen(file('pattern'), 'End', datenum(2018, 4, 3, 21, 25, 5));
assert_says(printed, 'datenum of 2018-04-03 21:25:05');
[~, printed] = read_and_listen(file('pattern'), 'Start', 0, 'End', times(5));
assert(~any(strfind(printed, 'datenum')));
end

function [segments, printed] = read_and_listen(varargin) %#ok<STOUT>
printed = evalc('segments = gscan_read(varargin{:});');
end

function assert_says(printed, words)
assert(any(strfind(printed, words)), '"%s" is not in "%s"', words, printed);
end
