function test_means(fixtures, samples)
% Compares 'Average' with means worked out here from the rays.
storm = fullfile(samples, 'folded_storm.scan');
rays = gscan_read(storm, 'Options', 'unfold=1');
means = gscan_read(storm, 'Options', 'unfold=1', 'Average', 60, 'Moments', 'Z,V');
assert(rays.params.unfolded == 1 && min(rays.moments.V(:)) < -1.5 * rays.params.nyquist);
assert_near(means.time, 60 * unique(floor(rays.time / 60)) + 30, 0);
assert(isequal(means.range, rays.range) && strcmp(means.units.V, 'm/s') && all(means.nyquist == 8));
for k = 1:numel(means.time)
    inside = floor(rays.time / 60) == floor(means.time(k) / 60);
    [power, v] = deal(10 .^ (double(rays.moments.Z(:, inside)) / 10), double(rays.moments.V(:, inside)));
    echoes = sum(~isnan(power), 2);
    [power(isnan(power)), v(isnan(v))] = deal(0);
    expected = [10 * log10(mean(power, 2)), sum(v, 2) ./ echoes];
    expected(10 * echoes < sum(inside), :) = NaN;
    assert(means.ray_count(k) == sum(inside));
    assert_near([means.moments.Z(:, k), means.moments.V(:, k)], expected, 1e-4);
end
part = gscan_read(storm, 'Options', 'unfold=1', 'Average', 60, 'Start', means.time(3) - 30, 'End', means.time(4) + 30);
assert_near(part.moments.V, means.moments.V(:, 3:4), 0);
none = gscan_read(storm, 'Options', 'unfold=1', 'Average', 60, 'End', 0);
assert(isempty(none) && isequal(fieldnames(none), fieldnames(means)));

% Of this file's segments with rays, all but segment 4 join.
state = warning('off', 'gamicscan:note');
restorer = onCleanup(@() warning(state)); %#ok<NASGU>
changing = fullfile(fixtures, 'changing.scan');
[segments, joined] = deal(gscan_read(changing), gscan_read(changing, 'Average', 3600));
assert(isequal([joined.segment], [1, 4]) && joined(1).ray_count == numel([segments([1, 2, 3, 5]).time]));
assert_fails('vertical or fixed', fullfile(fixtures, 'ppi.scan'), 'Average', 60);
assert_fails('cannot average', changing, 'Average', 0);
assert_fails('seconds', changing, 'Average', 'minute');
end
