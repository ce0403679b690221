function check(lib, status)
%CHECK Turn a failure into an error and damage into a warning, in the library's words.
DAMAGED = 2;
if status < 0
    error('gamicscan:failed', '%s', calllib(lib, 'gscan_last_error'));
elseif status == DAMAGED
    warning('gamicscan:damaged', '%s', calllib(lib, 'gscan_last_error'));
end
end
