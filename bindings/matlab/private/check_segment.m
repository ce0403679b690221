function check_segment(lib, status)
%CHECK_SEGMENT Like CHECK, but a segment that cannot give what is asked raises gamicscan:unsuited.
%   GSCAN_READ catches that error, and goes on with the other segments.
[E_ARGUMENT, E_NO_VALUE] = deal(-1, -11);
if status == E_ARGUMENT || status == E_NO_VALUE
    error('gamicscan:unsuited', '%s', calllib(lib, 'gscan_last_error'));
end
check(lib, status);
end
