function assert_near(got, expected, tolerance)
% The two have one size and the same NaNs, and differ by at most TOLERANCE elsewhere.
assert(isequal(isnan(got), isnan(expected)), 'the sizes or the NaNs differ');
worst = max(abs(double(got(:)) - double(expected(:))));
assert(~any(worst > tolerance), 'the values differ by %g', worst);
end
