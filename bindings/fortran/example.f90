! Prints the strongest echo of each segment. Usage: example FILE
program example
    use, intrinsic :: iso_fortran_env, only: error_unit, real32, real64
    use gamicscan
    implicit none
    type(scan_file) :: scan
    real(real32), allocatable :: dbz(:, :)
    real(real64), allocatable :: ranges(:)
    character(4096) :: path
    character(:), allocatable :: notes
    integer :: status, segment, peak(2)
    logical :: has_printed, has_left_out

    call get_command_argument(1, path)
    call scan%open(path, status, options='fill=-9999')
    if (status /= GSCAN_OK) write (error_unit, '(a)') scan%message
    if (status < 0) stop 1

    has_printed = .false.
    has_left_out = .false.
    do segment = 0, scan%segment_count() - 1
        call scan%read_moment(segment, 'Z', dbz, status)
        if (status == GSCAN_DAMAGED) write (error_unit, '(a)') scan%message
        if (status >= 0) call scan%read_ranges(segment, ranges, status)
        if (status < 0) then
            write (error_unit, '(a, i0, 2a)') 'segment ', segment, ' is left out: ', scan%message
            has_left_out = .true.
            cycle
        end if
        if (size(dbz) == 0) cycle
        peak = maxloc(dbz)
        print '(a, i0, a, f0.1, a, i0, a, i0)', 'segment ', segment, ': ', maxval(dbz), ' dBZ at ', &
            nint(ranges(peak(1))), ' m in ray ', peak(2) - 1
        has_printed = .true.
    end do

    ! These say why the values may be wrong, and which option helps.
    call scan%value_notes(notes, status)
    if (status >= 0) then
        if (len(notes) > 0) write (error_unit, '(a)') notes
    end if
    call scan%close()
    if (has_left_out .and. .not. has_printed) stop 1
end program
