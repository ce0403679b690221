function libraries = loaded()
% The libraries that the stand-in for loadlibrary has loaded, by alias.
persistent all
if ~isobject(all)
    all = containers.Map();
end
libraries = all;
end
