function run_matlab_tests(prefix, fixtures)
% Tests the MATLAB files that are installed under PREFIX, and ends in an error if one fails.
% FIXTURES is a folder from `make-scan fixtures`; without it, cargo makes one.
% Octave also needs the stand-ins in the folder octave on its path.
installed = fullfile(prefix, 'share', 'gamicscan');
addpath(fullfile(installed, 'matlab'));
if nargin < 2
    fixtures = tempname();
    manifest = fullfile(fileparts(mfilename('fullpath')), '..', '..', 'Cargo.toml');
    command = 'cargo run --quiet --manifest-path "%s" -p testkit --bin make-scan -- fixtures "%s"';
    assert(system(sprintf(command, manifest, fixtures)) == 0, 'cargo did not make the fixtures');
end
test_gscan_read(fixtures);
test_mobile_radar(fullfile(fixtures, 'mobile.scan'));
test_means(fixtures, fullfile(installed, 'samples'));
test_grid(fixtures, fullfile(installed, 'samples'));
test_left_out(fixtures);
disp('all checks ran');
end
