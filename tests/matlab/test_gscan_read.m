function test_gscan_read(fixtures)
% Compares gscan_read with what the test writer put in its files.
file = @(name) fullfile(fixtures, [name, '.scan']);
% The fixtures' velocities are a pattern, which may well look folded.
warning('off', 'gamicscan:note');
open_files = @() numel(readdir('/proc/self/fd'));
for name = {'pattern', 'changing', 'rhi', 'iq16', 'angles_only'}
    truth = jsondecode(fileread(fullfile(fixtures, [name{1}, '.json'])));
    segments = gscan_read(file(name{1}));
    assert([segments.segment], find(arrayfun(@(each) ~isempty(each.time), truth))' - 1);
    for s = segments
        expected = truth(s.segment + 1);
        assert(s.time, expected.time', 0.5);
        assert([s.azimuth; s.elevation], [expected.azimuth, expected.elevation]', 1e-9);
        assert(s.range, expected.range);
        assert(s.params.nyquist, expected.nyquist, 1e-9);
        assert(sort(fieldnames(s.moments)), sort(fieldnames(expected.moments)));
        for moment = fieldnames(s.moments)'
            assert(s.moments.(moment{1}), single(expected.moments.(moment{1})'), 1e-4);
        end
    end
end
before = open_files();

whole = gscan_read(file('pattern'))(1);
assert({whole.units.V, whole.params.radarLoc, whole.params.usAGC(256)}, {'m/s', 'Simulated', 1255});
part = gscan_read(file('pattern'), 'moments', {'v', 'DBZH'}, 'Start', whole.time(5), 'End', whole.time(9));
assert(fieldnames(part.moments), {'V'; 'Z'});
assert(part.moments.Z, whole.moments.Z(:, 5:8));
assert(gscan_read(file('pattern'), 'Options', 'fill=-1')(1).moments.Z(7, 1), single(-1));
assert(isempty(gscan_read(file('pattern'), 'End', 0)));
extended = gscan_read(file('ppi'), 'Options', 'width_scale=extended');
assert(extended.moments.W, 3 * gscan_read(file('ppi')).moments.W, 1e-4);
assert(isnan(gscan_read(file('no_nyquist'), 'Moments', 'Z').params.nyquist));

assert(isempty(lastwarn()));
damaged = gscan_read(file('damaged'))(1);
[message, id] = lastwarn();
assert(strcmp(id, 'gamicscan:damaged') && any(strfind(message, 'checksum')));
assert(all(isnan(damaged.time(17:24))) && isequaln(damaged.moments.Z(:, 25:end), whole.moments.Z(:, 25:end)));

fail('gscan_read(file("absent"))', 'absent.scan');
fail('gscan_read(file("unsupported"))', 'ucSDP');
fail('gscan_read(file("no_nyquist"))', 'option nyquist');
fail('gscan_read(file("pattern"), "Moments", "KDP")', 'holds Z, V');
fail('gscan_read(file("damaged"), "Options", "strict=1")', 'checksum');
fail('gscan_read(file("pattern"), "Colour", 1)', 'Unknown name');
assert(open_files(), before);
disp('all checks ran');
end
