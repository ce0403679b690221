function params = read_params(lib, reader, segment)
%READ_PARAMS Every key of a segment as a struct. A number that cannot be derived is NaN.
[TYPE_TEXT, E_NO_VALUE, ROOM] = deal(3, -11, 2048);
params = struct();
for index = 0:double(calllib(lib, 'gscan_key_count')) - 1
    key = calllib(lib, 'gscan_key_name', index);
    [status, ~, key_type, count] = calllib(lib, 'gscan_key_info', key, 0, 0);
    check(lib, status);
    if key_type == TYPE_TEXT
        [status, ~, ~, value] = calllib(lib, 'gscan_get_text', reader, segment, key, blanks(ROOM), ROOM, []);
    else
        value = zeros(1, double(count));
        for element = 1:numel(value)
            [status, ~, ~, value(element)] = calllib(lib, 'gscan_get_double', reader, segment, key, element - 1, NaN);
        end
    end
    if status ~= E_NO_VALUE
        check(lib, status);
    end
    params.(key) = value;
end
end
