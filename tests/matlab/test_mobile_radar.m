function test_mobile_radar(path)
% PATH has no position and two segments of 300 rays in which rain rises. Ray 101 is off the zenith.
printed = evalc('stored = gscan_read(path);');
[message, id] = lastwarn();
assert(strcmp(id, 'gamicscan:note'));
assert(any(strfind(message, 'latitude')) && any(strfind(message, 'flip_velocity')));
assert(numel(strfind(printed, 'flip_velocity')) == numel(strfind(message, 'flip_velocity')));
assert(isequal(find([stored.antenna_transition]), 101));

options = ['latitude=35.5,longitude=-86.25,altitude=300,flip_velocity=1,', ...
    'elevation=90,azimuth=12,time_offset=-3600,scan_type=vertical,join=1']; %#ok<NASGU>
% LASTWARN would also give warnings that are off, such as those of Octave's own functions.
printed = evalc('s = gscan_read(path, ''Options'', options);');
assert(isempty(printed), 'there is a warning: %s', printed);
assert_near([s.params.latitude, s.params.longitude, s.params.altitude], [35.5, -86.25, 300], 0);
assert_near([s.azimuth; s.elevation], repmat([12; 90], 1, 600), 0);
assert_near(s.time, [stored.time] - 3600, 1e-5);
assert(strcmp(s.params.scan_type, 'vertical'));
assert_near(s.moments.V, repmat(-6, 100, 600), 1e-3);
end
