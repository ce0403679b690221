function assert_fails(words, varargin)
% gscan_read fails on these arguments, with WORDS in its message.
try
    gscan_read(varargin{:});
    message = 'there is no error';
catch failure
    message = failure.message;
end
assert(any(strfind(message, words)), '"%s" is not in "%s"', words, message);
end
