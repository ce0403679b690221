function result = libisloaded(name)
% Stands in for MATLAB's function.
result = isKey(loaded(), name);
end
