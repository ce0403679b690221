function test_gscan_read(fixtures)
% Compares gscan_read with what the test writer put in its files.
file = @(name) fullfile(fixtures, [name, '.scan']);
% The fixtures' velocities are a pattern, which may well look folded.
state = warning('off', 'gamicscan:note');
restorer = onCleanup(@() warning(state)); %#ok<NASGU>
for name = {'pattern', 'changing', 'rhi', 'iq16', 'angles_only'}
    truth = jsondecode(fileread(fullfile(fixtures, [name{1}, '.json'])));
    segments = gscan_read(file(name{1}));
    assert(isequal([segments.segment], find(arrayfun(@(each) ~isempty(each.time), truth))' - 1));
    for s = segments
        expected = truth(s.segment + 1);
        assert_near(s.time, expected.time', 0.5);
        assert_near([s.azimuth; s.elevation], [expected.azimuth, expected.elevation]', 1e-9);
        assert(isequal(s.range(:), expected.range(:)));
        assert_near(s.params.nyquist, expected.nyquist, 1e-9);
        assert(isequal(sort(fieldnames(s.moments)), sort(fieldnames(expected.moments))));
        for moment = fieldnames(s.moments)'
            assert(isa(s.moments.(moment{1}), 'single'));
            assert_near(s.moments.(moment{1}), expected.moments.(moment{1})', 1e-4);
        end
    end
end
before = open_files();

whole = first_segment(file('pattern'));
assert(isequal({whole.units.V, whole.params.radarLoc, whole.params.usAGC(256)}, {'m/s', 'Simulated', 1255}));
part = gscan_read(file('pattern'), 'moments', {'v', 'DBZH'}, 'Start', whole.time(5), 'End', whole.time(9));
assert(isequal(fieldnames(part.moments), {'V'; 'Z'}));
assert_near(part.moments.Z, whole.moments.Z(:, 5:8), 0);
if exist('datetime', 'file')
    later = first_segment(file('pattern'), 'Start', datetime(whole.time(5), 'ConvertFrom', 'posixtime'));
    assert_near(later.time, whole.time(5:end), 0);
end
filled = first_segment(file('pattern'), 'Options', 'fill=-1');
assert(filled.moments.Z(7, 1) == -1);
assert(isempty(gscan_read(file('pattern'), 'End', 0)));
[usual, extended] = deal(gscan_read(file('ppi')), gscan_read(file('ppi'), 'Options', 'width_scale=extended'));
assert_near(extended.moments.W, 3 * usual.moments.W, 1e-4);
unscaled = gscan_read(file('no_nyquist'), 'Moments', 'Z');
assert(isnan(unscaled.params.nyquist));

accented = [tempname(), native2unicode(uint8([195, 188]), 'UTF-8'), '.scan'];
assert_fails('cannot open', accented);
copyfile(file('pattern'), accented);
copy = first_segment(accented);
delete(accented);
assert(isequaln(copy, whole));

home = getenv('HOME');
setenv('HOME', fixtures);
copy = first_segment('~/pattern.scan');
setenv('HOME', home);
assert(isequaln(copy, whole));

[~, id] = lastwarn();
assert(~strcmp(id, 'gamicscan:damaged'));
% MATLAB records even a warning that is off, so the last one need not be about the damage.
printed = evalc('damaged = first_segment(file(''damaged''));');
assert(any(strfind(printed, 'checksum')));
assert(all(isnan(damaged.time(17:24))) && isequaln(damaged.moments.Z(:, 25:end), whole.moments.Z(:, 25:end)));
state = warning('off', 'gamicscan:damaged');
printed = evalc('first_segment(file(''damaged''));');
warning(state);
assert(~any(strfind(printed, 'checksum')));

assert_fails('absent.scan', file('absent'));
assert_fails('ucSDP', file('unsupported'));
assert_fails('option nyquist', file('no_nyquist'));
assert_fails('holds Z, V', file('pattern'), 'Moments', 'KDP');
assert_fails('checksum', file('damaged'), 'Options', 'strict=1');
assert_fails('Unknown name', file('pattern'), 'Colour', 1);
assert(open_files() == before);
end

function s = first_segment(varargin)
segments = gscan_read(varargin{:});
s = segments(1);
end

function count = open_files()
% The .scan files that this process has open. Only Linux tells.
count = 0;
if exist('/proc/self/fd', 'dir')
    [~, listing] = system(sprintf('ls -l /proc/%d/fd', sscanf(fileread('/proc/self/stat'), '%d', 1)));
    count = numel(strfind(listing, '.scan'));
end
end
