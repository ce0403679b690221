function status = open_file(lib, path, options, reader)
%OPEN_FILE Open PATH into the pointer READER, and return the library's status.
% MATLAB's own functions take ~ for the home folder, and the library does not.
home = getenv('HOME');
if strncmp(path, '~/', 2) && ~isempty(home)
    path = [home, path(2:end)];
end
if is_ascii(path)
    status = calllib(lib, 'gscan_open', path, options, reader);
    return
end
% CALLLIB does not convert other text, so MATLAB has to read the file itself.
[file, cause] = fopen(path, 'r');
if file < 0
    error('gamicscan:failed', 'cannot open %s: %s', path, cause);
end
closer = onCleanup(@() fclose(file)); %#ok<NASGU>
bytes = fread(file, Inf, '*uint8');
status = calllib(lib, 'gscan_open_memory', bytes, numel(bytes), options, reader);
end
