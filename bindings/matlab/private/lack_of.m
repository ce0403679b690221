function complaint = lack_of(lib, reader, segment, name)
%LACK_OF The library's words if a segment does not hold the moment NAME, and otherwise empty.
complaint = '';
if calllib(lib, 'gscan_moment_text', reader, segment, name, 'name', blanks(64), 64, []) < 0
    complaint = calllib(lib, 'gscan_last_error');
end
end
