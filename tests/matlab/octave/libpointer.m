classdef libpointer < handle
    % Stands in for MATLAB's lib.pointer.
    properties
        DataType
        Value
        Address = uint64(0)
    end
    methods
        function pointer = libpointer(data_type, value)
            pointer.DataType = data_type;
            if nargin > 1
                pointer.Value = value;
            end
        end
    end
end
