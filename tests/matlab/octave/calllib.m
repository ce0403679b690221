function varargout = calllib(alias, name, varargin)
% Stands in for MATLAB's function, by the conventions that MathWorks documents:
%  - a numeric result arrives as a double, and a char * as text;
%  - each pointer argument gives one more output, and the variable passed in stays as it was;
%  - a lib.pointer is updated in place, and gains a level where the function wants two;
%  - [] is NULL, and text passed as char * has no more room than its length;
%  - text is not converted, so it must be ASCII;
%  - on Linux, int64_t * is a longPtr.
libraries = loaded();
library = libraries(alias);
signature = library.functions.(name);
types = signature.types;
assert(numel(varargin) == numel(types), 'calllib: %s takes %d arguments', name, numel(types));
classes = struct('int32_t', 'int32', 'int64_t', 'int64', 'uint8_t', 'uint8', 'double', 'double', 'float', 'single', 'void', 'void');
is_pointer = ~cellfun(@isempty, strfind(types, '*'));
[values, by_address] = deal(varargin, is_pointer);
for k = 1:numel(types)
    [given, base] = deal(varargin{k}, strrep(types{k}, '*', ''));
    if strcmp(base, 'gscan_reader')
        assert(strcmp(given.DataType, 'gscan_readerPtr'));
        [values{k}, by_address(k)] = deal(given.Address, strcmp(types{k}, 'gscan_reader**'));
    elseif strcmp(base, 'char') && isnumeric(given) && isempty(given)
        values{k} = uint8([]);
    elseif strcmp(base, 'char')
        assert(ischar(given) && all(double(given) < 128), 'calllib: argument %d of %s must be ASCII text', k, name);
        values{k} = [uint8(given), 0];
    elseif isa(given, 'libpointer')
        assert(strcmp(given.DataType, [strrep(classes.(base), 'int64', 'long'), 'Ptr']), 'calllib: argument %d of %s has the wrong type', k, name);
        values{k} = cast(given.Value, classes.(base));
    else
        assert(isnumeric(given) && (is_pointer(k) || isscalar(given)), 'calllib: argument %d of %s', k, name);
        values{k} = cast(given, classes.(base));
    end
end

result_type = 'pointer';
if isfield(classes, signature.result)
    result_type = classes.(signature.result);
end
[result, values] = bridge(library.path, name, result_type, values, logical(by_address));
outputs = repmat({result}, 1, ~strcmp(result_type, 'void'));
% A loop runs once over an empty column, so this is made a row.
for k = reshape(find(is_pointer), 1, [])
    given = varargin{k};
    if strncmp(types{k}, 'gscan_reader', 12)
        given.Address = values{k};
        outputs{end + 1} = given; %#ok<AGROW>
    elseif strcmp(types{k}, 'char*')
        outputs{end + 1} = char(values{k}(1:find(values{k} == 0, 1) - 1)); %#ok<AGROW>
    else
        outputs{end + 1} = values{k}; %#ok<AGROW>
        if isa(given, 'libpointer')
            given.Value = reshape(values{k}, size(given.Value));
        end
    end
end
varargout = outputs(1:max(nargout, min(1, numel(outputs))));
end
