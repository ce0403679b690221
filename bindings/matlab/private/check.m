function has_warned = check(lib, status)
%CHECK Turn a failure into an error and damage into a warning, in the library's words.
DAMAGED = 2;
has_warned = status == DAMAGED;
if status < 0
    error('gamicscan:failed', '%s', calllib(lib, 'gscan_last_error'));
elseif has_warned
    warning('gamicscan:damaged', '%s', calllib(lib, 'gscan_last_error'));
end
end
