function warn_of_notes(lib, reader)
%WARN_OF_NOTES Give the notes that bear on values as one warning.
E_CAPACITY = -9;
[status, ~, notes, needed] = calllib(lib, 'gscan_get_value_notes', reader, blanks(1), 1, 0);
if status == E_CAPACITY
    [status, ~, notes] = calllib(lib, 'gscan_get_value_notes', reader, blanks(double(needed)), needed, []);
end
if status < 0
    check(lib, status);
end
if ~isempty(strtrim(notes))
    warning('gamicscan:note', '%s', strtrim(notes));
end
end
