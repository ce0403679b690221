function [moments, units] = read_moments(lib, reader, segment, names, first, count, gates)
%READ_MOMENTS Structs of the moments NAMES, such as 'Z,V', for a window of rays, and of their units.
%   Values are copied into a LIBPOINTER and out of it again, so they pass through a small one.
VALUES_PER_SLAB = 2^21;
moments = struct();
units = struct();
if isempty(names)
    return
end
each = strsplit(names, ',');
planes = cell(size(each));
for k = 1:numel(each)
    planes{k} = zeros(gates, count, 'single');
end

values_per_ray = gates * numel(each);
rays_per_slab = max(1, floor(VALUES_PER_SLAB / values_per_ray));
for done = 0:rays_per_slab:count - 1
    rays = min(rays_per_slab, count - done);
    total = rays * values_per_ray;
    buffer = libpointer('singlePtr', zeros(total, 1, 'single'));
    status = calllib(lib, 'gscan_read_moments', reader, segment, names, first + done, rays, buffer, total);
    check_segment(lib, min(status, 0));
    slab = reshape(buffer.Value, gates, rays, numel(each));
    for k = 1:numel(each)
        planes{k}(:, done + 1:done + rays) = slab(:, :, k);
    end
end

[moments, units] = name_moments(lib, reader, segment, each, planes);
end
