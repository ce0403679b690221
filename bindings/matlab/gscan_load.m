function name = gscan_load(library, header)
%GSCAN_LOAD Load the gamicscan shared library, and return its name for CALLLIB.
%   GSCAN_LOAD() finds the library and header of the installation or source tree that this file
%   belongs to. GSCAN_LOAD(LIBRARY, HEADER) loads the given files instead. Once the library is
%   loaded, neither form does anything. LOADLIBRARY needs both paths to be ASCII.
name = 'gamicscan';
if libisloaded(name)
    return
end
if nargin == 0
    here = fileparts(mfilename('fullpath'));
    [prefix, checkout] = deal(fullfile(here, '..', '..', '..'), fullfile(here, '..', '..'));
    if ispc
        file = 'gamicscan.dll';
    elseif ismac
        file = 'libgamicscan.dylib';
    else
        file = 'libgamicscan.so';
    end
    library = first_existing(file, {fullfile(checkout, 'target', 'release'), ...
        fullfile(prefix, 'lib'), fullfile(prefix, 'lib64'), fullfile(prefix, 'bin')});
    header = first_existing('gamicscan.h', {fullfile(checkout, 'include'), fullfile(prefix, 'include')});
end
try
    loadlibrary(char(library), char(header), 'alias', name);
catch failure
    if is_ascii([char(library), char(header)])
        rethrow(failure);
    end
    error('gamicscan:failed', 'MATLAB cannot load %s (%s): move gamicscan to a folder whose path is ASCII.', ...
        char(library), failure.message);
end
end

function path = first_existing(file, folders)
for k = 1:numel(folders)
    path = fullfile(folders{k}, file);
    if exist(path, 'file')
        return
    end
end
error('gamicscan:notFound', 'Cannot find %s. Build it, or call gscan_load(LIBRARY, HEADER).', file);
end
