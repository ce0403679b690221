function names = choose_moments(lib, reader, segment, held, asked)
%CHOOSE_MOMENTS Those of the moments ASKED that a segment has, or by default all that are HELD.
%   All three are such as 'Z,V'. The segment is unsuited if it has none of those asked.
if isempty(asked)
    names = held;
    return
end
each = strsplit(asked, ',');
complaints = cellfun(@(name) lack_of(lib, reader, segment, name), each, 'UniformOutput', false);
is_held = cellfun(@isempty, complaints);
if ~any(is_held)
    error('gamicscan:unsuited', '%s', complaints{1});
end
for k = 1:numel(each)
    if ~is_held(k)
        warning('gamicscan:note', 'A moment is left out: %s', complaints{k});
    end
end
names = strjoin(each(is_held), ',');
end
