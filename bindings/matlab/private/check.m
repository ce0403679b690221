function has_warned = check(lib, status)
%CHECK Turn a failure into an error, and damage or what is left out into a warning, in the library's words.
[DAMAGED, LEFT_OUT] = deal(2, 3);
has_warned = status == DAMAGED || status == LEFT_OUT;
if status < 0
    error('gamicscan:failed', '%s', calllib(lib, 'gscan_last_error'));
elseif status == DAMAGED
    warning('gamicscan:damaged', '%s', calllib(lib, 'gscan_last_error'));
elseif status == LEFT_OUT
    warning('gamicscan:note', '%s', calllib(lib, 'gscan_last_error'));
end
end
