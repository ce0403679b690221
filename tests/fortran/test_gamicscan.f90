! Both Fortran layers on the test writer's files. Usage: test_gamicscan FIXTURES
program test_gamicscan
    use, intrinsic :: ieee_arithmetic, only: ieee_is_nan
    use, intrinsic :: iso_c_binding
    use gamicscan
    use gamicscan_c
    implicit none
    character(4096) :: fixtures
    type(scan_file) :: scan
    integer :: status

    call get_command_argument(1, fixtures)
    call test_failures()
    call scan%open(trim(fixtures) // '/pattern.scan   ', status)
    call expect(all([status, scan%segment_count()] == [GSCAN_OK, 2]), 'open')
    call test_keys_and_blocks()
    call test_moments()
    call test_static_arrays()
    call test_kinds()
    call test_rays()
    call test_means()
    call test_floating_point()
    call test_c_layer()
    call test_groups()
    call test_grid()
    call test_damage()
    call test_notes()
    call test_copies()
    call test_threads()
    call scan%close()
    call scan%close()

contains

    subroutine expect(condition, what)
        logical, intent(in) :: condition
        character(*), intent(in) :: what
        if (.not. condition) error stop 'failed: ' // what // '; last message: ' // scan%message
    end subroutine

    subroutine expect_status(expected, word)
        integer, intent(in) :: expected
        character(*), intent(in) :: word
        call expect(status == expected .and. index(scan%message, word) > 0, word)
    end subroutine

    integer function pattern(ray, moment, gate)
        integer, intent(in) :: ray, moment, gate
        pattern = merge(0, 1 + 20000 + 11 * ray + 3000 * moment + 37 * gate, mod(gate, 7) == 6)
    end function

    subroutine test_failures()
        real(c_float), allocatable :: values(:, :)
        call scan%read_moment(0, 'Z', values, status)
        call expect_status(GSCAN_E_ARGUMENT, 'NULL')
        call scan%open('no such file', status)
        call expect_status(GSCAN_E_NOT_FOUND, 'no such file')
        call expect(scan%segment_count() == 0, 'a closed file has no segments')
        call scan%open(trim(fixtures) // '/unsupported.scan', status)
        call scan%read_moment(0, 'Z', values, status)
        call expect_status(GSCAN_E_UNSUPPORTED, 'ucSDP')
        call expect(.not. allocated(values), 'no array after a failure')
    end subroutine

    subroutine test_keys_and_blocks()
        real(c_double) :: longitude
        integer :: gain, rays
        character(:), allocatable :: text
        type(gscan_block) :: block
        call scan%get(0, 'longitude', longitude, status)
        call scan%get(1, 'usAGC', gain, status, element=255)
        call scan%get(1, 'moments', text, status)
        call expect(abs(longitude + 87.706_c_double) < 1e-9 .and. gain == 1255, 'numbers')
        call expect(text == 'Z,V,UZ,W' .and. len(text) == 8, 'text')
        call scan%get(0, 'nyqist', longitude, status)
        call expect_status(GSCAN_E_NAME, 'nyquist')
        rays = 0
        do
            call scan%next_block(block, status)
            if (status /= GSCAN_OK) exit
            rays = rays + int(block%ray_count)
        end do
        call expect(status == GSCAN_END .and. rays == 60 .and. block%index == 12, 'blocks')
        call scan%block_text(7, text, status)
        call expect(text(:5) == 'Tx OK' .and. len(text) == 22, 'BITE')
        call scan%refresh(status)
        call expect(status == GSCAN_OK, 'refresh')
    end subroutine

    subroutine test_moments()
        real(c_float), allocatable :: values(:, :), several(:, :, :)
        integer(c_int32_t), allocatable :: counts(:, :)
        integer :: ray, gate
        call scan%read_moment(0, 'V', values, status, first_ray=40)
        call scan%read_counts(0, 'SNR', counts, status)
        call expect(all(shape(values) == [21, 8]) .and. all(shape(counts) == [21, 48]), 'shapes')
        do ray = 40, 47
            do gate = 0, 20
                call expect(counts(gate + 1, ray + 1) == pattern(ray, 6, gate), 'counts')
                if (pattern(ray, 1, gate) == 0) then
                    call expect(ieee_is_nan(values(gate + 1, ray - 39)), 'no data')
                else
                    call expect(abs(values(gate + 1, ray - 39) + 10 - 20d0 * pattern(ray, 1, gate) / 65535) < 1e-5, 'V')
                end if
            end do
        end do
        call scan%read_moments(0, 'Z, SQI,V  ', several, status, first_ray=40)
        call expect(all(shape(several) == [21, 8, 3]), 'the shape of several moments')
        call expect(all(abs(several(:6, :, 3) - values(:6, :)) < 1e-9), 'V among several')
        call expect(nint(65535 * several(2, 1, 2)) == pattern(40, 4, 1), 'SQI among several')
        call scan%read_moments(0, 'Z,KDP', several, status)
        call expect(status == GSCAN_E_NAME .and. .not. allocated(several), 'an unknown moment among several')
        call scan%read_moment(0, 'Z', values, status, first_ray=40, ray_count=9)
        call expect_status(GSCAN_E_RANGE, 'has 48')
        call scan%read_moment(0, 'Z', values, status, ray_count=-1)
        call expect_status(GSCAN_E_RANGE, 'ray_count')
    end subroutine

    subroutine test_static_arrays()
        real(c_float) :: floats(30, 50)
        real(c_double) :: doubles(21, 2)
        integer :: gates, rays, ray
        floats = -1
        call scan%read_into(0, 'SQI', floats, gates, rays, status)
        call expect(all([status, gates, rays] == [GSCAN_OK, 21, 48]), 'the part that is filled')
        call expect(all(nint(65535 * floats(2, :48)) == [(pattern(ray, 4, 1), ray = 0, 47)]), 'each ray in its column')
        call expect(all(floats(22:, :) < 0) .and. all(floats(:, 49:) < 0), 'the rest is left alone')
        call scan%read_into(0, 'SQI', doubles, gates, rays, status, first_ray=40, ray_count=2)
        call expect(rays == 2 .and. nint(65535 * doubles(2, 2)) == pattern(41, 4, 1), 'a window that just fits')

        call scan%read_into(0, 'SQI', doubles, gates, rays, status)
        call expect_status(GSCAN_E_CAPACITY, '21 gates by 48 rays, and this one is 21 by 2')
        call expect(gates == 0 .and. rays == 0, 'nothing is filled')
        call scan%read_into(0, 'SQI', floats(:20, :), gates, rays, status, ray_count=1)
        call expect_status(GSCAN_E_CAPACITY, 'this one is 20 by 50')
        call scan%read_into(0, 'SQI', floats, gates, rays, status, first_ray=40, ray_count=9)
        call expect_status(GSCAN_E_RANGE, 'has 48')
    end subroutine

    subroutine test_kinds()
        real(c_float), allocatable :: values(:, :)
        character(:), allocatable :: text
        real :: nyquist
        integer(c_int64_t) :: gain
        call scan%read_moment(1_c_int64_t, 'Z', values, status, 2_c_int16_t, 3_c_int32_t)
        call expect(status == GSCAN_OK .and. all(shape(values) == [10, 3]), 'integers of mixed kinds')
        call scan%get(1_c_int64_t, 'usAGC', gain, status, element=255_c_int64_t)
        call scan%get(0, 'nyquist', nyquist, status)
        call expect(gain == 1255 .and. abs(nyquist - 10) < 1e-5, 'a wide integer and a plain real')
        call scan%block_text(7_c_int64_t, text, status)
        call expect(text(:5) == 'Tx OK', 'the text of a block by its own index')
        call scan%read_moment(2_c_int64_t**32, 'Z', values, status)
        call expect_status(GSCAN_E_RANGE, '4294967296')
        call scan%read_moment(0, 'Z', values, status, first_ray=1.0)
        call expect_status(GSCAN_E_ARGUMENT, 'not an integer')
    end subroutine

    subroutine test_rays()
        real(c_double), allocatable :: times(:), ranges(:)
        integer :: first, count, i
        call scan%read_ray_field(0, 'time', times, status)
        call scan%read_ranges(1, ranges, status)
        call expect(all(abs(times - [(1522790700d0 + i / 4d0, i = 0, 47)]) < 0.5), 'times')
        call expect(all(nint(ranges) == [(25 + 50 * i, i = 0, 9)]), 'ranges')
        call scan%find_rays(0, times(5), times(9), first, count, status)
        call expect(first == 4 .and. count == 4, 'a time window')
    end subroutine

    subroutine test_means()
        real(c_float), allocatable :: means(:, :, :)
        real(c_double), allocatable :: times(:), rays(:)
        real(c_double) :: dbz(48)
        integer :: ray
        call scan%read_means(0, 'SQI,Z', 3600d0, means, status)
        call expect(status == GSCAN_OK .and. all(shape(means) == [21, 1, 2]), 'the shape of means')
        dbz = [(-64 + 192d0 * pattern(ray, 0, 3) / 65535, ray = 0, 47)]
        call expect(abs(means(4, 1, 2) - 10 * log10(sum(10**(dbz / 10)) / 48)) < 1e-5, 'the mean of Z')
        call scan%read_interval_field(0, 'time', 3600d0, times, status)
        call expect(all(nint(times - 1522790700d0) == [300]), 'the middle of the hour')

        call scan%read_ray_field(0, 'time', times, status)
        call scan%read_interval_field(0, 'ray_count', 3600d0, rays, status, start_time=times(5), end_time=times(9))
        call expect(all(nint(rays) == [4]), 'the rays between two times')
        call scan%read_means(0, 'Z', -1d0, means, status)
        call expect_status(GSCAN_E_ARGUMENT, 'cannot average')
    end subroutine

    ! As under -ffpe-trap, where the processor can trap.
    subroutine test_floating_point()
        use, intrinsic :: ieee_arithmetic
        type(scan_file) :: file
        real(c_float), allocatable :: means(:, :, :)
        real(c_double) :: infinity
        logical :: raised(size(ieee_all))
        integer :: first, counts(2), flag
        infinity = ieee_value(infinity, ieee_positive_inf)
        call ieee_set_flag(ieee_all, .false.)
        do flag = 1, size(ieee_usual)
            if (ieee_support_halting(ieee_usual(flag))) call ieee_set_halting_mode(ieee_usual(flag), .true.)
        end do
        call file%open(trim(fixtures) // '/pattern.scan', status, options='unfold=1')
        call file%find_rays(0, -huge(1d0), huge(1d0), first, counts(1), status)
        call file%find_rays(0, -infinity, infinity, first, counts(2), status)
        call file%read_means(0, 'Z,V', 60d0, means, status, end_time=infinity)
        call file%close()
        call ieee_get_flag(ieee_all, raised)
        call expect(status == GSCAN_OK .and. all(counts == 48) .and. .not. any(raised), 'no trap and no flag')
    end subroutine

    subroutine test_c_layer()
        real(c_float) :: values(10, 2, 2)
        real(c_double) :: gain
        status = gscan_read_moments(scan%handle, 1_c_int64_t, 'Z,UZ' // c_null_char, 0_c_int64_t, 2_c_int64_t, &
                                    values, 40_c_int64_t)
        ! Rays 48 and 49 start with the counts 145 and 148, and UZ has 80 more.
        call expect(all(nint(2 * (values(1, :, :) + 32)) == reshape([145, 148, 225, 228], [2, 2])), 'two moments')
        status = gscan_moment_scale(scan%handle, 1_c_int64_t, 'Z' // c_null_char, gain=gain)
        call expect(status == GSCAN_OK .and. nint(1 / gain) == 2, 'outputs left out')
        call expect(from_c_string(gscan_status_text(GSCAN_E_CAPACITY)) == 'buffer too small', 'a returned string')
        call expect(len(from_c_string(gscan_key_name(-1_c_int64_t))) == 0, 'a returned NULL')
    end subroutine

    ! Two segments of 16 rays are vertical and have Z, with 20 and 30 gates of 50 m.
    subroutine test_grid()
        real(c_float), allocatable :: grid(:, :, :)
        real(c_double), allocatable :: times(:), ranges(:)
        integer, allocatable :: counts(:)
        call scan%open(trim(fixtures) // '/mixed.scan', status)
        call scan%read_grid('Z,V', 3600.0_c_double, grid, times, ranges, status, counts, metres=100.0_c_double)
        call expect_status(GSCAN_LEFT_OUT, 'segment 1 is left out')
        call expect(all(shape(grid) == [15, 1, 2]) .and. all(counts == [32]), 'the shape of a grid')
        call expect(nint(times(1)) == 1522791000 .and. nint(ranges(15)) == 1450, 'the axes of a grid')
        call scan%read_grid('Z', 60.0_c_double, grid, times, ranges, status, end_time=0.0_c_double)
        call expect(status < 0 .and. .not. (allocated(grid) .or. allocated(times)), 'no grid without rays')
    end subroutine

    subroutine test_groups()
        integer, allocatable :: groups(:), firsts(:)
        call scan%open(trim(fixtures) // '/changing.scan', status)
        call scan%segment_groups(groups, status)
        call expect(status == GSCAN_OK .and. all(groups == [-1, 0, 0, 0, 1, 0]), 'groups')
        call scan%first_segments(firsts, status)
        call expect(status == GSCAN_OK .and. all(firsts == [1, 4]), 'the first segment of each')

        call scan%open(trim(fixtures) // '/mixed.scan', status)
        call scan%first_segments(firsts, status)
        call expect_status(GSCAN_DAMAGED, 'segment 3 is left out')
        call expect(all(firsts == [0, 1, 2, 4]), 'the groups around a segment that cannot be decoded')
        call scan%open(trim(fixtures) // '/unsupported.scan', status)
        call scan%first_segments(firsts, status)
        call expect(status == GSCAN_DAMAGED .and. size(firsts) == 0, 'no group')

        call scan%close()
        call scan%first_segments(firsts, status)
        call expect(status == GSCAN_E_ARGUMENT .and. .not. allocated(firsts), 'no groups of a closed file')
    end subroutine

    subroutine test_damage()
        integer(c_int32_t), allocatable :: counts(:, :)
        character(:), allocatable :: text
        type(gscan_damage) :: entry
        integer :: first, count
        call scan%open(trim(fixtures) // '/damaged.scan', status, options='threads=1')
        call scan%read_counts(0, 'Z', counts, status)
        call expect_status(GSCAN_DAMAGED, 'checksum')
        call expect(all(counts(:, 17:24) == GSCAN_NO_COUNT) .and. counts(1, 25) == pattern(24, 0, 0), 'lost rays')
        call scan%verify(status)
        call expect(all([status, scan%damage_count()] == [GSCAN_DAMAGED, 1]), 'verify')
        call scan%damage(0, entry, text, status)
        call expect(entry%kind == GSCAN_DAMAGE_CHECKSUM .and. entry%first_ray == 16 .and. text(:7) == 'block 3', 'damage')

        ! Four rays a second, so this begins among the lost ones.
        scan%message = ''
        call scan%find_rays(0, 1522790705d0, huge(1d0), first, count, status)
        call expect_status(GSCAN_DAMAGED, 'checksum')
        call expect(first == 24 .and. count == 24, 'the rays after the lost ones')
    end subroutine

    subroutine test_notes()
        character(:), allocatable :: text
        call scan%open(trim(fixtures) // '/backwards.scan', status)
        call scan%value_notes(text, status)
        call expect(status == GSCAN_OK .and. index(text, 'goes back') > 0, 'a note on values')
        call scan%notes(text, status)
        call expect(status == GSCAN_OK .and. index(text, 'goes back') > 0, 'all notes')
        call scan%open(trim(fixtures) // '/pattern.scan', status)
        call scan%value_notes(text, status)
        call expect(status == GSCAN_OK .and. len(text) == 0, 'no notes')
    end subroutine

    function opened(name) result(file)
        character(*), intent(in) :: name
        type(scan_file) :: file
        call file%open(trim(fixtures) // '/' // name, status)
    end function

    subroutine test_copies()
        type(scan_file) :: first, copy, other
        type(scan_file), allocatable :: sourced
        real(c_double), allocatable :: ranges(:)
        first = opened('pattern.scan')
        copy = first
        allocate (sourced, source=first)
        call expect(all([copy%segment_count(), sourced%segment_count()] == 2), 'copies share the file')

        ! The next reader is likely to get the address of the closed one.
        call copy%close()
        other = opened('changing.scan')
        call first%read_ranges(0, ranges, status)
        call expect(all([status, sourced%segment_count()] == [GSCAN_E_ARGUMENT, 0]), 'closed through a copy')
        call first%close()
        call sourced%close()
        call expect(other%segment_count() == 6, 'a stale copy closes no other file')
        call other%close()

        first = opened('pattern.scan')
        copy = first
        first%handle = c_null_ptr
        call first%close()
        call expect(copy%segment_count() == 2, 'a file handed to a copy stays open')
        call copy%close()

        status = gscan_open(trim(fixtures) // '/pattern.scan' // c_null_char, c_null_char, first%handle)
        call expect(first%segment_count() == 2, 'a handle from the C layer')
        call first%close()
    end subroutine

    ! Whether a message of its own length comes back, through the type and through from_c_string.
    logical function gets_own_message(length)
        integer, intent(in) :: length
        type(scan_file) :: file
        character(:), allocatable :: direct
        integer :: outcome
        call file%open(repeat('q', length), outcome)
        direct = from_c_string(gscan_last_error())
        gets_own_message = outcome == GSCAN_E_NOT_FOUND .and. len(direct) == len(file%message) &
                           .and. len(direct) - length == len(scan%message) - 1
    end function

    ! The threads are OpenMP's, where the compiler is asked for it.
    subroutine test_threads()
        integer :: try, wrong
        call scan%open('q', status)
        wrong = 0
        !$omp parallel do num_threads(4) reduction(+:wrong)
        do try = 1, 200000
            if (.not. gets_own_message(1 + mod(try, 97))) wrong = wrong + 1
        end do
        call expect(wrong == 0, 'each thread gets its own message')
    end subroutine
end program
