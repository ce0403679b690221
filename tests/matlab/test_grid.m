function test_grid(fixtures, samples)
% Compares 'Grid' with means worked out here from the rays, on a storm whose gates change.
state = warning('off', 'gamicscan:note');
restorer = onCleanup(@() warning(state)); %#ok<NASGU>
storm = {fullfile(samples, 'storm.scan'), 'Options', 'unfold=1,min_snr=3'};
rays = gscan_read(storm{:});
s = gscan_read(storm{:}, 'Grid', 60);

minutes = floor([rays.time] / 60);
assert_near(s.time, 60 * (min(minutes):max(minutes)) + 30, 0);
assert_near(s.ray_count, sum(minutes' == floor(s.time / 60), 1), 0);
widths = arrayfun(@(each) diff(each.range(1:2)), rays);
assert(any(s.ray_count == 0) && numel(unique(widths)) > 1, 'the sample has no pause, or one kind of gates');
assert_near(s.range, max(widths) * ((1:numel(s.range))' - 0.5), 1e-6);
assert_near(s.moments.V, mean_velocity(rays, s), 1e-4);

means = gscan_read(storm{:}, 'Average', 60);
assert(isequal(fieldnames(s), fieldnames(means)) && isequal(s.units, means(1).units));

part = gscan_read(storm{:}, 'Grid', [60, 300], 'Moments', 'V', 'Start', s.time(2) - 30, 'End', s.time(3) + 30);
assert(isequal(part.time, s.time(2:3)) && part.range(1) == 150 && isequal(fieldnames(part.moments), {'V'}));

% Only the first segment has SNR, and by default it comes too.
pattern = fullfile(fixtures, 'pattern.scan');
s = gscan_read(pattern, 'Grid', 1);
assert(strcmp(s.units.SNR, 'dB') && any(~isnan(s.moments.SNR(:, 1))) && all(isnan(s.moments.SNR(:, end))));

assert_fails('KDP', pattern, 'Grid', 60, 'Moments', 'Z,KDP');
assert_fails('no usable vertical ray', pattern, 'Grid', 60, 'End', 0);
assert_fails('vertical antenna', fullfile(fixtures, 'ppi.scan'), 'Grid', 60);
assert_fails('[seconds, metres]', pattern, 'Grid', [60, 100, 3]);
assert_fails('not both', pattern, 'Grid', 60, 'Average', 60);
end

function v = mean_velocity(rays, grid)
% Each gate is a sample in its cell. V counts where Z has echo, and needs a tenth of the samples.
shape = size(grid.moments.V);
[total, echoes, samples] = deal(zeros(shape));
for each = rays
    cells = floor(each.range / diff(grid.range(1:2))) + 1;
    intervals = floor(each.time / 60) - floor(grid.time(1) / 60) + 1;
    [rows, columns] = ndgrid(cells, intervals);
    add_up = @(values) accumarray([rows(:), columns(:)], double(values(:)), shape);
    counts = ~isnan(each.moments.V) & ~isnan(each.moments.Z);
    each.moments.V(~counts) = 0;
    total = total + add_up(each.moments.V);
    echoes = echoes + add_up(counts);
    samples = samples + add_up(ones(size(counts)));
end
v = total ./ echoes;
v(10 * echoes < samples) = NaN;
end
