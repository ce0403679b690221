function result = is_ascii(text)
%IS_ASCII Whether LOADLIBRARY and CALLLIB can take TEXT.
result = all(double(text) < 128);
end
