function ranges = read_ranges(lib, reader, segment, gates)
%READ_RANGES A column of the metres to each gate's centre.
buffer = libpointer('doublePtr', zeros(gates, 1));
check_segment(lib, calllib(lib, 'gscan_read_ranges', reader, segment, buffer, gates));
ranges = reshape(buffer.Value, gates, 1);
end
