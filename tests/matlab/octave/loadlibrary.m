function loadlibrary(library, header, option, alias)
% Stands in for MATLAB's function: takes each function's types from the header.
assert(strcmp(option, 'alias') && exist(library, 'file'));
code = regexprep(fileread(header), '/\*.*?\*/', '');
functions = struct();
for found = regexp(code, '\n((?:const )?\w+ \*?)(gscan_\w+)\(([^)]*)\);', 'tokens')
    [result, name, list] = found{1}{:};
    types = regexprep(strsplit(list, ','), {'\w+$', 'const|struct|\s'}, '');
    functions.(name) = struct('result', regexprep(result, 'const|\s', ''), 'types', {types(~strcmp(types, ''))});
end
libraries = loaded();
libraries(alias) = struct('path', library, 'functions', functions); %#ok<NASGU>
end
