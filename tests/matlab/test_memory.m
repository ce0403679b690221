function test_memory(path)
% PATH has a Z that rises by 0.5 dB a ray, 97 times over, and by 0.01 dB a gate. Linux only.
before = peak_bytes();
s = gscan_read(path);
grown = peak_bytes() - before;
assert(grown < 2 * 4 * numel(s.moments.Z) * numel(fieldnames(s.moments)));

[gates, rays] = size(s.moments.Z);
expected = single((0:gates - 1)' * 0.01 + mod(0:rays - 1, 97) * 0.5);
assert(all(abs(s.moments.Z(:) - expected(:)) < 0.002));
assert(all(abs(s.moments.UZ(:) - expected(:) - 1) < 0.002));
disp('all checks ran');
end

function bytes = peak_bytes()
found = regexp(fileread('/proc/self/status'), 'VmHWM:\s*(\d+)', 'tokens', 'once');
bytes = str2double(found{1}) * 1024;
end
