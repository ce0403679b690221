! Reads GAMIC .scan files with ordinary strings and allocatable arrays.
!
! Segments, blocks, rays and elements count from 0, as in C; the arrays returned count from 1.
! Such an index or a count of rays may be an integer of any kind, which is why it is a class(*).
! Nothing here stops the program. `status` is negative after a failure, which leaves an array
! unallocated. It is GSCAN_DAMAGED if the result is usable but the file is damaged, and otherwise
! GSCAN_LEFT_OUT if means or a grid lack part of the file. In each case scan%message says why.
module gamicscan
    use, intrinsic :: iso_c_binding
    use gamicscan_c
    implicit none
    private

    public :: scan_file, gscan_block, gscan_damage, from_c_string
    public :: GSCAN_OK, GSCAN_END, GSCAN_DAMAGED, GSCAN_LEFT_OUT, GSCAN_NO_COUNT

    ! Close it when done: leaving its scope does not. Copies share one open file, and closing any
    ! of them closes all. It has no final procedure, which would close that file under the copies.
    type :: scan_file
        ! For the functions of the module gamicscan_c.
        type(c_ptr) :: handle = c_null_ptr
        ! The library's words on the last failure or warning.
        character(:), allocatable :: message
        ! What open gave, and a ticket for it that is valid until any copy is closed.
        type(c_ptr), private :: opened = c_null_ptr
        integer(c_int64_t), private :: ticket = 0
    contains
        procedure :: open => open_file
        procedure :: close => close_file
        procedure :: refresh, verify => verify_file, damage_count, damage
        procedure :: segment_count, next_block, block_text, notes, value_notes
        procedure, private :: get_float, get_double, get_int32, get_int64, get_text
        generic :: get => get_float, get_double, get_int32, get_int64, get_text
        procedure :: find_rays, read_moment, read_moments, read_counts, read_ray_field, read_ranges
        procedure, private :: read_into_floats, read_into_doubles, read_what_fits
        generic :: read_into => read_into_floats, read_into_doubles
        procedure :: segment_groups, first_segments, read_means, read_interval_field, read_grid
        procedure, private :: has_ticket, reader, report, report_also, report_allocation, check_integers
        procedure, private :: window, intervals, long_text
    end type

    integer, parameter :: i64 = c_int64_t
    ! The library takes huge() for infinite.
    real(c_double), parameter :: EARLIEST = -huge(1.0_c_double), LATEST = huge(1.0_c_double)
    real(c_double), parameter :: WIDEST_GATES = 0
    integer(i64), parameter :: NOT_AN_INTEGER = -huge(1_i64)
    integer, parameter :: TEXT_OF_BLOCK = 1, ALL_NOTES = 2, NOTES_ON_VALUES = 3

    interface
        pure function strlen(text) bind(C)
            import
            type(c_ptr), value :: text
            integer(c_size_t) :: strlen
        end function
    end interface

! Every procedure is recursive, so that its variables are not saved under flags such as -fno-automatic.
! Under that flag gfortran leaves a local allocatable string undefined, even the hidden one of
! `text = text // more`, so there is none here.
contains

    pure recursive integer function c_string_length(pointer)
        type(c_ptr), intent(in) :: pointer
        c_string_length = 0
        if (c_associated(pointer)) c_string_length = int(strlen(pointer))
    end function

    ! The text that a function such as gscan_version() points at; empty for NULL. No result in this
    ! module has a deferred length, which gfortran would keep in a static that all threads share.
    recursive function from_c_string(pointer) result(text)
        type(c_ptr), intent(in) :: pointer
        character(c_string_length(pointer)) :: text
        character(kind=c_char), pointer :: characters(:)
        if (len(text) == 0) return
        call c_f_pointer(pointer, characters, [len(text)])
        text = transfer(characters, text)
    end function

    pure recursive function to_c(text)
        character(*), intent(in) :: text
        character(len_trim(text) + 1, kind=c_char) :: to_c
        to_c = trim(text) // c_null_char
    end function

    ! An integer of any kind as the library takes it; 0 if it is left out.
    pure recursive integer(i64) function wide(number)
        class(*), intent(in), optional :: number
        wide = 0
        if (.not. present(number)) return
        select type (number)
        type is (integer(c_int8_t))
            wide = number
        type is (integer(c_int16_t))
            wide = number
        type is (integer(c_int32_t))
            wide = number
        type is (integer(c_int64_t))
            wide = number
        class default
            wide = NOT_AN_INTEGER
        end select
    end function

    ! A number that may be left out.
    pure recursive real(c_double) function given_or(number, default)
        real(c_double), intent(in), optional :: number
        real(c_double), intent(in) :: default
        given_or = default
        if (present(number)) given_or = number
    end function

    ! The number of moments in a list such as 'Z,V'.
    pure recursive integer function name_count(names)
        character(*), intent(in) :: names
        integer :: at
        name_count = 1 + count([(names(at:at) == ',', at = 1, len(names))])
    end function

    ! False if it is closed, or the program has set the handle itself.
    recursive logical function has_ticket(scan)
        class(scan_file), intent(in) :: scan
        has_ticket = c_associated(scan%handle, scan%opened)
    end function

    ! The handle, or NULL once a copy has closed it.
    recursive type(c_ptr) function reader(scan)
        class(scan_file), intent(in) :: scan
        reader = scan%handle
        if (.not. scan%has_ticket()) return
        if (gscan_ticket_is_valid(scan%ticket) == 0) reader = c_null_ptr
    end function

    recursive subroutine report(scan, result, status)
        class(scan_file), intent(inout) :: scan
        integer(c_int32_t), intent(in) :: result
        integer, intent(out) :: status
        status = result
        if (result /= GSCAN_OK .and. result /= GSCAN_END) scan%message = from_c_string(gscan_last_error())
        if (result /= GSCAN_E_ARGUMENT .or. .not. scan%has_ticket()) return
        if (.not. c_associated(scan%reader())) scan%message = 'a copy of this scan_file has closed the file'
    end subroutine

    ! Like report, but keeps the warning that `status` and the message already hold.
    recursive subroutine report_also(scan, result, status)
        class(scan_file), intent(inout) :: scan
        integer(c_int32_t), intent(in) :: result
        integer, intent(inout) :: status
        if (result == GSCAN_OK) return
        if (result < 0 .or. status == GSCAN_OK) then
            call scan%report(result, status)
            return
        end if
        block
            character(len(scan%message)) :: earlier
            earlier = scan%message
            scan%message = from_c_string(gscan_last_error()) // '; also, ' // earlier
        end block
        status = result
    end subroutine

    ! The compiler cannot check the type of a class(*).
    recursive subroutine check_integers(scan, numbers, status)
        class(scan_file), intent(inout) :: scan
        integer(i64), intent(in) :: numbers(:)
        integer, intent(out) :: status
        status = GSCAN_OK
        if (all(numbers /= NOT_AN_INTEGER)) return
        status = GSCAN_E_ARGUMENT
        scan%message = 'an index or a count is not an integer; declare the variable as one'
    end subroutine

    recursive subroutine report_allocation(scan, status)
        class(scan_file), intent(inout) :: scan
        integer, intent(inout) :: status
        if (status == 0) return
        status = GSCAN_E_MEMORY
        scan%message = 'the result does not fit in memory; read a window of rays'
    end subroutine

    recursive subroutine open_file(scan, path, status, options)
        class(scan_file), intent(inout) :: scan
        character(*), intent(in) :: path
        integer, intent(out) :: status
        character(*), intent(in), optional :: options
        call scan%close()
        scan%message = ''
        if (present(options)) then
            call scan%report(gscan_open(to_c(path), to_c(options), scan%handle), status)
        else
            call scan%report(gscan_open(to_c(path), to_c(''), scan%handle), status)
        end if
        scan%opened = scan%handle
        if (status >= 0) scan%ticket = gscan_ticket_issue()
    end subroutine

    ! Harmless if the file is not open, or a copy has closed it.
    recursive subroutine close_file(scan)
        class(scan_file), intent(inout) :: scan
        if (.not. scan%has_ticket()) then
            call gscan_close(scan%handle)
        else if (gscan_ticket_redeem(scan%ticket) == 1) then
            call gscan_close(scan%handle)
        end if
        scan%handle = c_null_ptr
        scan%opened = c_null_ptr
    end subroutine

    recursive subroutine refresh(scan, status)
        class(scan_file), intent(inout) :: scan
        integer, intent(out) :: status
        call scan%report(gscan_refresh(scan%reader()), status)
    end subroutine

    recursive subroutine verify_file(scan, status)
        class(scan_file), intent(inout) :: scan
        integer, intent(out) :: status
        call scan%report(gscan_verify(scan%reader()), status)
    end subroutine

    ! 0 if the file is not open.
    recursive integer function segment_count(scan)
        class(scan_file), intent(in) :: scan
        segment_count = int(max(gscan_segment_count(scan%reader()), 0_i64))
    end function

    ! 0 if the file is not open.
    recursive integer function damage_count(scan)
        class(scan_file), intent(in) :: scan
        damage_count = int(max(gscan_damage_count(scan%reader()), 0_i64))
    end function

    recursive subroutine damage(scan, index, entry, text, status)
        class(scan_file), intent(inout) :: scan
        class(*), intent(in) :: index
        type(gscan_damage), intent(out) :: entry
        character(:), allocatable, intent(out) :: text
        integer, intent(out) :: status
        character(2048, kind=c_char) :: buffer
        text = ''
        call scan%check_integers([wide(index)], status)
        if (status < 0) return
        call scan%report(gscan_damage_at(scan%reader(), wide(index), entry), status)
        call scan%report(gscan_damage_text(scan%reader(), wide(index), buffer, len(buffer, i64)), status)
        text = buffer(:text_length(buffer))
    end subroutine

    ! The length of the text in a buffer that the library has filled.
    pure recursive integer function text_length(buffer)
        character(*, kind=c_char), intent(in) :: buffer
        text_length = index(buffer, c_null_char) - 1
    end function

    ! `status` is GSCAN_END after the last block.
    recursive subroutine next_block(scan, block, status)
        class(scan_file), intent(inout) :: scan
        type(gscan_block), intent(inout) :: block
        integer, intent(out) :: status
        call scan%report(gscan_next_block(scan%reader(), block), status)
    end subroutine

    recursive subroutine block_text(scan, block, text, status)
        class(scan_file), intent(inout) :: scan
        class(*), intent(in) :: block
        character(:), allocatable, intent(out) :: text
        integer, intent(out) :: status
        call scan%long_text(TEXT_OF_BLOCK, text, status, block)
    end subroutine

    ! What is unusual about the file without being damage: sentences with new_line('a') between them.
    recursive subroutine notes(scan, text, status)
        class(scan_file), intent(inout) :: scan
        character(:), allocatable, intent(out) :: text
        integer, intent(out) :: status
        call scan%long_text(ALL_NOTES, text, status)
    end subroutine

    ! Those notes by which values, times or the position may be wrong. An ordinary file has none.
    recursive subroutine value_notes(scan, text, status)
        class(scan_file), intent(inout) :: scan
        character(:), allocatable, intent(out) :: text
        integer, intent(out) :: status
        call scan%long_text(NOTES_ON_VALUES, text, status)
    end subroutine

    ! A text of any length.
    recursive subroutine long_text(scan, which, text, status, block)
        class(scan_file), intent(inout) :: scan
        integer, intent(in) :: which
        character(:), allocatable, intent(out) :: text
        integer, intent(out) :: status
        class(*), intent(in), optional :: block
        character(kind=c_char), allocatable, target :: buffer(:)
        integer(i64) :: needed
        integer(c_int32_t) :: result
        text = ''
        call scan%check_integers([wide(block)], status)
        if (status < 0) return
        needed = 256
        do
            allocate (buffer(needed), stat=status)
            call scan%report_allocation(status)
            if (status < 0) return
            select case (which)
            case (TEXT_OF_BLOCK)
                result = gscan_block_text(scan%reader(), wide(block), buffer, size(buffer, kind=i64), needed)
            case (ALL_NOTES)
                result = gscan_get_notes(scan%reader(), buffer, size(buffer, kind=i64), needed)
            case default
                result = gscan_get_value_notes(scan%reader(), buffer, size(buffer, kind=i64), needed)
            end select
            if (result /= GSCAN_E_CAPACITY) exit
            deallocate (buffer)
        end do
        call scan%report(result, status)
        text = from_c_string(c_loc(buffer))
    end subroutine

    recursive subroutine get_double(scan, segment, key, value, status, element)
        class(scan_file), intent(inout) :: scan
        class(*), intent(in) :: segment
        character(*), intent(in) :: key
        real(c_double), intent(inout) :: value
        integer, intent(out) :: status
        class(*), intent(in), optional :: element
        call scan%check_integers([wide(segment), wide(element)], status)
        if (status < 0) return
        call scan%report(gscan_get_double(scan%reader(), wide(segment), to_c(key), wide(element), value), status)
    end subroutine

    recursive subroutine get_float(scan, segment, key, value, status, element)
        use, intrinsic :: ieee_arithmetic, only: ieee_is_finite
        class(scan_file), intent(inout) :: scan
        class(*), intent(in) :: segment
        character(*), intent(in) :: key
        real(c_float), intent(inout) :: value
        integer, intent(out) :: status
        class(*), intent(in), optional :: element
        real(c_double) :: exact
        call scan%get_double(segment, key, exact, status, element)
        if (status < 0) return
        ! Comparing a NaN could trap.
        if (ieee_is_finite(exact)) then
            if (abs(exact) > huge(value)) status = GSCAN_E_RANGE
        end if
        if (status >= 0) value = real(exact, c_float)
        if (status < 0) scan%message = trim(key) // ' does not fit a real of 4 bytes; read it as a double'
    end subroutine

    recursive subroutine get_int64(scan, segment, key, value, status, element)
        class(scan_file), intent(inout) :: scan
        class(*), intent(in) :: segment
        character(*), intent(in) :: key
        integer(i64), intent(inout) :: value
        integer, intent(out) :: status
        class(*), intent(in), optional :: element
        call scan%check_integers([wide(segment), wide(element)], status)
        if (status < 0) return
        call scan%report(gscan_get_int64(scan%reader(), wide(segment), to_c(key), wide(element), value), status)
    end subroutine

    recursive subroutine get_int32(scan, segment, key, value, status, element)
        class(scan_file), intent(inout) :: scan
        class(*), intent(in) :: segment
        character(*), intent(in) :: key
        integer(c_int32_t), intent(inout) :: value
        integer, intent(out) :: status
        class(*), intent(in), optional :: element
        integer(i64) :: exact
        call scan%get_int64(segment, key, exact, status, element)
        if (status < 0) return
        if (exact > huge(value) .or. exact < -huge(value)) then
            status = GSCAN_E_RANGE
            scan%message = trim(key) // ' does not fit an integer of 4 bytes; read it into one of 8'
        else
            value = int(exact, c_int32_t)
        end if
    end subroutine

    recursive subroutine get_text(scan, segment, key, value, status)
        class(scan_file), intent(inout) :: scan
        class(*), intent(in) :: segment
        character(*), intent(in) :: key
        character(:), allocatable, intent(out) :: value
        integer, intent(out) :: status
        ! The longest key has 512 Latin-1 characters, each at most two bytes in UTF-8.
        character(2048, kind=c_char) :: buffer
        value = ''
        call scan%check_integers([wide(segment)], status)
        if (status < 0) return
        call scan%report(gscan_get_text(scan%reader(), wide(segment), to_c(key), buffer, len(buffer, i64)), status)
        value = buffer(:text_length(buffer))
    end subroutine

    ! The rays from start_time up to but not including end_time, in UTC seconds since 1970.
    ! `status` is GSCAN_DAMAGED if rays of that time may have been lost.
    recursive subroutine find_rays(scan, segment, start_time, end_time, first_ray, ray_count, status)
        class(scan_file), intent(inout) :: scan
        class(*), intent(in) :: segment
        real(c_double), intent(in) :: start_time, end_time
        integer, intent(out) :: first_ray, ray_count, status
        integer(i64) :: first, count
        first_ray = 0
        ray_count = 0
        call scan%check_integers([wide(segment)], status)
        if (status < 0) return
        call scan%report(gscan_find_rays(scan%reader(), wide(segment), start_time, end_time, first, count), status)
        if (status < 0) return
        first_ray = int(first)
        ray_count = int(count)
    end subroutine

    ! The size of a window, which by default runs to the segment's end. The library is asked for
    ! an empty one first, so that no array is sized by a segment that cannot be decoded.
    recursive subroutine window(scan, segment, first_ray, ray_count, rays, gates, status)
        class(scan_file), intent(inout) :: scan
        class(*), intent(in) :: segment
        class(*), intent(in), optional :: first_ray, ray_count
        integer(i64), intent(out) :: rays, gates
        integer, intent(out) :: status
        real(c_double) :: none(1)
        integer(i64) :: at
        call scan%check_integers([wide(segment), wide(first_ray), wide(ray_count)], status)
        if (status < 0) return
        at = wide(segment)
        call scan%report(gscan_read_ray_field(scan%reader(), at, to_c('azimuth'), wide(first_ray), 0_i64, &
                                              none, 0_i64), status)
        if (status < 0) return
        call scan%report(gscan_get_int64(scan%reader(), at, to_c('gate_count'), 0_i64, gates), status)
        call scan%report(gscan_get_int64(scan%reader(), at, to_c('ray_count'), 0_i64, rays), status)
        rays = rays - wide(first_ray)
        if (present(ray_count)) rays = wide(ray_count)
    end subroutine

    ! One moment as values(gate, ray). No data is NaN, or the option fill.
    recursive subroutine read_moment(scan, segment, name, values, status, first_ray, ray_count)
        class(scan_file), intent(inout) :: scan
        class(*), intent(in) :: segment
        character(*), intent(in) :: name
        real(c_float), allocatable, intent(out) :: values(:, :)
        integer, intent(out) :: status
        class(*), intent(in), optional :: first_ray, ray_count
        integer(i64) :: rays, gates
        call scan%window(segment, first_ray, ray_count, rays, gates, status)
        if (status < 0) return
        allocate (values(gates, rays), stat=status)
        call scan%report_allocation(status)
        if (status < 0) return
        call scan%report(gscan_read_moments(scan%reader(), wide(segment), to_c(name), wide(first_ray), rays, &
                                            values, size(values, kind=i64)), status)
        if (status < 0) deallocate (values)
    end subroutine

    ! read_into: one moment into array(1:gates, 1:rays) of the caller's own array, whose other elements
    ! stay as they are. After a failure all of them do, and `gates` and `rays` are 0.
    recursive subroutine read_into_floats(scan, segment, name, array, gates, rays, status, first_ray, ray_count)
        class(scan_file), intent(inout) :: scan
        class(*), intent(in) :: segment
        character(*), intent(in) :: name
        real(c_float), intent(inout) :: array(:, :)
        integer, intent(out) :: gates, rays, status
        class(*), intent(in), optional :: first_ray, ray_count
        real(c_float), allocatable :: values(:, :)
        call scan%read_what_fits(segment, name, shape(array), values, gates, rays, status, first_ray, ray_count)
        if (status >= 0) array(:gates, :rays) = values
    end subroutine

    recursive subroutine read_into_doubles(scan, segment, name, array, gates, rays, status, first_ray, ray_count)
        class(scan_file), intent(inout) :: scan
        class(*), intent(in) :: segment
        character(*), intent(in) :: name
        real(c_double), intent(inout) :: array(:, :)
        integer, intent(out) :: gates, rays, status
        class(*), intent(in), optional :: first_ray, ray_count
        real(c_float), allocatable :: values(:, :)
        call scan%read_what_fits(segment, name, shape(array), values, gates, rays, status, first_ray, ray_count)
        if (status >= 0) array(:gates, :rays) = values
    end subroutine

    ! Like read_moment, but fails before reading if an array of the shape `room` cannot hold the result.
    recursive subroutine read_what_fits(scan, segment, name, room, values, gates, rays, status, first_ray, ray_count)
        class(scan_file), intent(inout) :: scan
        class(*), intent(in) :: segment
        character(*), intent(in) :: name
        integer, intent(in) :: room(2)
        real(c_float), allocatable, intent(out) :: values(:, :)
        integer, intent(out) :: gates, rays, status
        class(*), intent(in), optional :: first_ray, ray_count
        integer(i64) :: needed(2)
        character(256) :: sentence
        gates = 0
        rays = 0
        call scan%window(segment, first_ray, ray_count, rays=needed(2), gates=needed(1), status=status)
        if (status < 0) return
        if (any(needed > room)) then
            write (sentence, '(5(a, i0))') 'segment ', wide(segment), ' needs an array of ', needed(1), ' gates by ', &
                needed(2), ' rays, and this one is ', room(1), ' by ', room(2)
            scan%message = trim(sentence) // '; enlarge it'
            if (needed(1) <= room(1)) scan%message = trim(sentence) // '; enlarge it, or give first_ray and ray_count'
            status = GSCAN_E_CAPACITY
            return
        end if
        call scan%read_moment(segment, name, values, status, first_ray, ray_count)
        if (status < 0) return
        gates = size(values, 1)
        rays = size(values, 2)
    end subroutine

    ! Several moments, such as 'Z,V', in one pass over the file, as values(gate, ray, moment).
    recursive subroutine read_moments(scan, segment, names, values, status, first_ray, ray_count)
        class(scan_file), intent(inout) :: scan
        class(*), intent(in) :: segment
        character(*), intent(in) :: names
        real(c_float), allocatable, intent(out) :: values(:, :, :)
        integer, intent(out) :: status
        class(*), intent(in), optional :: first_ray, ray_count
        integer(i64) :: rays, gates
        call scan%window(segment, first_ray, ray_count, rays, gates, status)
        if (status < 0) return
        allocate (values(gates, rays, name_count(names)), stat=status)
        call scan%report_allocation(status)
        if (status < 0) return
        call scan%report(gscan_read_moments(scan%reader(), wide(segment), to_c(names), wide(first_ray), rays, &
                                            values, size(values, kind=i64)), status)
        if (status < 0) deallocate (values)
    end subroutine

    ! Like read_moment, for the stored counts. A ray lost to damage has GSCAN_NO_COUNT.
    recursive subroutine read_counts(scan, segment, name, counts, status, first_ray, ray_count)
        class(scan_file), intent(inout) :: scan
        class(*), intent(in) :: segment
        character(*), intent(in) :: name
        integer(c_int32_t), allocatable, intent(out) :: counts(:, :)
        integer, intent(out) :: status
        class(*), intent(in), optional :: first_ray, ray_count
        integer(i64) :: rays, gates
        call scan%window(segment, first_ray, ray_count, rays, gates, status)
        if (status < 0) return
        allocate (counts(gates, rays), stat=status)
        call scan%report_allocation(status)
        if (status < 0) return
        call scan%report(gscan_read_counts(scan%reader(), wide(segment), to_c(name), wide(first_ray), rays, &
                                           counts, size(counts, kind=i64)), status)
        if (status < 0) deallocate (counts)
    end subroutine

    ! One value for each ray, such as 'time' or 'elevation'. A ray lost to damage has NaN.
    recursive subroutine read_ray_field(scan, segment, name, values, status, first_ray, ray_count)
        class(scan_file), intent(inout) :: scan
        class(*), intent(in) :: segment
        character(*), intent(in) :: name
        real(c_double), allocatable, intent(out) :: values(:)
        integer, intent(out) :: status
        class(*), intent(in), optional :: first_ray, ray_count
        integer(i64) :: rays, gates
        call scan%window(segment, first_ray, ray_count, rays, gates, status)
        if (status < 0) return
        allocate (values(rays), stat=status)
        call scan%report_allocation(status)
        if (status < 0) return
        call scan%report(gscan_read_ray_field(scan%reader(), wide(segment), to_c(name), wide(first_ray), rays, &
                                              values, size(values, kind=i64)), status)
        if (status < 0) deallocate (values)
    end subroutine

    ! The range of each gate's centre, in metres.
    recursive subroutine read_ranges(scan, segment, ranges, status)
        class(scan_file), intent(inout) :: scan
        class(*), intent(in) :: segment
        real(c_double), allocatable, intent(out) :: ranges(:)
        integer, intent(out) :: status
        integer(i64) :: rays, gates
        call scan%window(segment, rays=rays, gates=gates, status=status)
        if (status < 0) return
        allocate (ranges(gates), stat=status)
        call scan%report_allocation(status)
        if (status < 0) return
        call scan%report(gscan_read_ranges(scan%reader(), wide(segment), ranges, gates), status)
        if (status < 0) deallocate (ranges)
    end subroutine

    ! Which segments are averaged together: those with the same moments, gates, site and scan type.
    ! groups(segment + 1) counts from 0 in the order of first appearance. It is -1 for a segment that
    ! has no rays, or that cannot be decoded.
    recursive subroutine segment_groups(scan, groups, status)
        class(scan_file), intent(inout) :: scan
        integer, allocatable, intent(out) :: groups(:)
        integer, intent(out) :: status
        integer(i64), allocatable :: numbers(:)
        allocate (numbers(scan%segment_count()), groups(scan%segment_count()), stat=status)
        call scan%report_allocation(status)
        if (status >= 0) call scan%report(gscan_segment_groups(scan%reader(), GSCAN_GROUP_VOLUME, groups=numbers, &
                                                               capacity=size(numbers, kind=i64)), status)
        if (status >= 0) groups(:) = int(numbers)
        if (status < 0 .and. allocated(groups)) deallocate (groups)
    end subroutine

    ! The first segment of each group. Calling read_means for each of these averages every ray once.
    ! Since no group holds a segment that cannot be decoded, one gives GSCAN_DAMAGED.
    recursive subroutine first_segments(scan, segments, status)
        class(scan_file), intent(inout) :: scan
        integer, allocatable, intent(out) :: segments(:)
        integer, intent(out) :: status
        integer, allocatable :: groups(:)
        character(64, kind=c_char) :: moments
        character(16) :: number
        integer :: segment
        call scan%segment_groups(groups, status)
        if (status < 0) return
        allocate (segments(max(maxval(groups), -1) + 1), stat=status)
        call scan%report_allocation(status)
        if (status < 0) return
        ! Backwards, so that the first segment of a group is the one that stays.
        do segment = size(groups) - 1, 0, -1
            if (groups(segment + 1) >= 0) segments(groups(segment + 1) + 1) = segment
            if (gscan_get_text(scan%reader(), wide(segment), to_c('moments'), moments, len(moments, i64)) >= 0) cycle
            write (number, '(i0)') segment
            scan%message = 'segment ' // trim(number) // ' is left out, like any that cannot be decoded: ' &
                           // from_c_string(gscan_last_error())
            status = GSCAN_DAMAGED
        end do
    end subroutine

    ! The size of a moment's means.
    recursive subroutine intervals(scan, segment, seconds, start_time, end_time, times, gates, status)
        class(scan_file), intent(inout) :: scan
        class(*), intent(in) :: segment
        real(c_double), intent(in) :: seconds
        real(c_double), intent(in), optional :: start_time, end_time
        integer(i64), intent(out) :: times, gates
        integer, intent(out) :: status
        call scan%check_integers([wide(segment)], status)
        if (status < 0) return
        times = gscan_interval_count(scan%reader(), wide(segment), seconds, &
                                     given_or(start_time, EARLIEST), given_or(end_time, LATEST))
        call scan%report(int(min(times, 0_i64), c_int32_t), status)
        if (status < 0) return
        call scan%report(gscan_get_int64(scan%reader(), wide(segment), to_c('gate_count'), 0_i64, gates), status)
    end subroutine

    ! Means of several moments over intervals of `seconds`, as values(gate, interval, moment). They
    ! cover the segment's whole group (see first_segments), for a vertical or fixed antenna.
    ! `status` is GSCAN_LEFT_OUT if some of the group's segments lack the calibration for min_snr.
    recursive subroutine read_means(scan, segment, names, seconds, values, status, start_time, end_time)
        class(scan_file), intent(inout) :: scan
        class(*), intent(in) :: segment
        character(*), intent(in) :: names
        real(c_double), intent(in) :: seconds
        real(c_float), allocatable, intent(out) :: values(:, :, :)
        integer, intent(out) :: status
        real(c_double), intent(in), optional :: start_time, end_time
        integer(i64) :: times, gates
        call scan%intervals(segment, seconds, start_time, end_time, times, gates, status)
        if (status < 0) return
        allocate (values(gates, times, name_count(names)), stat=status)
        call scan%report_allocation(status)
        if (status < 0) return
        call scan%report(gscan_read_means(scan%reader(), wide(segment), to_c(names), seconds, &
                                          given_or(start_time, EARLIEST), given_or(end_time, LATEST), &
                                          values, size(values, kind=i64)), status)
        if (status < 0) deallocate (values)
    end subroutine

    ! One value for each interval of read_means: 'time', 'ray_count', 'azimuth', 'elevation' or 'segment'.
    recursive subroutine read_interval_field(scan, segment, name, seconds, values, status, start_time, end_time)
        class(scan_file), intent(inout) :: scan
        class(*), intent(in) :: segment
        character(*), intent(in) :: name
        real(c_double), intent(in) :: seconds
        real(c_double), allocatable, intent(out) :: values(:)
        integer, intent(out) :: status
        real(c_double), intent(in), optional :: start_time, end_time
        integer(i64) :: times, gates
        call scan%intervals(segment, seconds, start_time, end_time, times, gates, status)
        if (status < 0) return
        allocate (values(times), stat=status)
        call scan%report_allocation(status)
        if (status < 0) return
        call scan%report(gscan_read_interval_field(scan%reader(), wide(segment), to_c(name), seconds, &
                                                   given_or(start_time, EARLIEST), given_or(end_time, LATEST), &
                                                   values, times), status)
        if (status < 0) deallocate (values)
    end subroutine

    ! Means of all vertical rays on one regular grid, as values(cell, interval, moment), whatever
    ! settings change. `times` has the middle of each interval, and `ranges` the centre of each cell.
    ! Cells are the widest gates, or `metres` wide. An interval without rays has no data and a ray
    ! count of 0. `status` is GSCAN_LEFT_OUT if the grid lacks part of the file, such as a scan.
    recursive subroutine read_grid(scan, names, seconds, values, times, ranges, status, ray_counts, metres, &
                                   start_time, end_time)
        class(scan_file), intent(inout) :: scan
        character(*), intent(in) :: names
        real(c_double), intent(in) :: seconds
        real(c_float), allocatable, intent(out) :: values(:, :, :)
        real(c_double), allocatable, intent(out) :: times(:), ranges(:)
        integer, intent(out) :: status
        integer, allocatable, intent(out), optional :: ray_counts(:)
        real(c_double), intent(in), optional :: metres, start_time, end_time
        real(c_double) :: width, from, until
        real(c_double), allocatable :: counts(:)
        integer(i64) :: interval_count, cell_count
        integer :: size_status
        width = given_or(metres, WIDEST_GATES)
        from = given_or(start_time, EARLIEST)
        until = given_or(end_time, LATEST)
        call scan%report(gscan_grid_size(scan%reader(), seconds, width, from, until, interval_count, cell_count), status)
        if (status < 0) return
        size_status = status

        allocate (values(cell_count, interval_count, name_count(names)), times(interval_count), ranges(cell_count), &
                  counts(interval_count), stat=status)
        if (status == 0 .and. present(ray_counts)) allocate (ray_counts(interval_count), stat=status)
        call scan%report_allocation(status)
        call read_field('time', times)
        call read_field('range', ranges)
        call read_field('ray_count', counts)
        if (status >= 0) then
            if (present(ray_counts)) ray_counts(:) = nint(counts)
            status = size_status
            call scan%report_also(gscan_read_grid(scan%reader(), to_c(names), seconds, width, from, until, &
                                                  values, size(values, kind=i64)), status)
        end if
        if (status >= 0) return

        if (allocated(values)) deallocate (values)
        if (allocated(times)) deallocate (times)
        if (allocated(ranges)) deallocate (ranges)
        if (.not. present(ray_counts)) return
        if (allocated(ray_counts)) deallocate (ray_counts)
    contains
        ! Does nothing after a failure. Damage is told of once, with the values.
        recursive subroutine read_field(name, field)
            character(*), intent(in) :: name
            real(c_double), allocatable, intent(inout) :: field(:)
            integer(c_int32_t) :: result
            if (status < 0) return
            result = gscan_read_grid_field(scan%reader(), to_c(name), seconds, width, from, until, &
                                           field, size(field, kind=i64))
            if (result < 0) call scan%report(result, status)
        end subroutine
    end subroutine
end module gamicscan
