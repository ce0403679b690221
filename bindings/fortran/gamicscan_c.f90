! The whole C ABI of gamicscan, one for one. gamicscan.h is the manual for all of it.
!
! Text going in must end in c_null_char, and indices count from 0. Outputs that C lets you leave
! NULL are optional. The module gamicscan has a friendlier layer over this one.
module gamicscan_c
    use, intrinsic :: iso_c_binding, only: c_char, c_double, c_float, c_int8_t, c_int32_t, c_int64_t, c_ptr
    implicit none
    private :: c_char, c_double, c_float, c_int8_t, c_int32_t, c_int64_t, c_ptr

    integer(c_int32_t), parameter :: GSCAN_VERSION_MAJOR = 1
    integer(c_int32_t), parameter :: GSCAN_VERSION_MINOR = 4
    integer(c_int32_t), parameter :: GSCAN_VERSION_PATCH = 0
    integer(c_int32_t), parameter :: GSCAN_OK = 0
    integer(c_int32_t), parameter :: GSCAN_END = 1
    integer(c_int32_t), parameter :: GSCAN_DAMAGED = 2
    integer(c_int32_t), parameter :: GSCAN_LEFT_OUT = 3
    integer(c_int32_t), parameter :: GSCAN_E_ARGUMENT = -1
    integer(c_int32_t), parameter :: GSCAN_E_OPTION = -2
    integer(c_int32_t), parameter :: GSCAN_E_NOT_FOUND = -3
    integer(c_int32_t), parameter :: GSCAN_E_IO = -4
    integer(c_int32_t), parameter :: GSCAN_E_NOT_SCAN = -5
    integer(c_int32_t), parameter :: GSCAN_E_RANGE = -6
    integer(c_int32_t), parameter :: GSCAN_E_NAME = -7
    integer(c_int32_t), parameter :: GSCAN_E_TYPE = -8
    integer(c_int32_t), parameter :: GSCAN_E_CAPACITY = -9
    integer(c_int32_t), parameter :: GSCAN_E_UNSUPPORTED = -10
    integer(c_int32_t), parameter :: GSCAN_E_NO_VALUE = -11
    integer(c_int32_t), parameter :: GSCAN_E_DAMAGED = -12
    integer(c_int32_t), parameter :: GSCAN_E_LIMIT = -13
    integer(c_int32_t), parameter :: GSCAN_E_MEMORY = -14
    integer(c_int32_t), parameter :: GSCAN_E_CHANGED = -15
    integer(c_int32_t), parameter :: GSCAN_E_INTERNAL = -16
    integer(c_int32_t), parameter :: GSCAN_TYPE_INTEGER = 1
    integer(c_int32_t), parameter :: GSCAN_TYPE_DOUBLE = 2
    integer(c_int32_t), parameter :: GSCAN_TYPE_TEXT = 3
    integer(c_int32_t), parameter :: GSCAN_NO_COUNT = ibset(0_c_int32_t, 31)
    integer(c_int32_t), parameter :: GSCAN_BASIS_DETECTED = 1
    integer(c_int32_t), parameter :: GSCAN_BASIS_ASSUMED = 2
    integer(c_int32_t), parameter :: GSCAN_BASIS_OPTION = 3
    integer(c_int32_t), parameter :: GSCAN_BASIS_UNUSED = 4
    integer(c_int32_t), parameter :: GSCAN_DAMAGE_CUT = 1
    integer(c_int32_t), parameter :: GSCAN_DAMAGE_JUNK = 2
    integer(c_int32_t), parameter :: GSCAN_DAMAGE_HEADER = 3
    integer(c_int32_t), parameter :: GSCAN_DAMAGE_CHECKSUM = 4
    integer(c_int32_t), parameter :: GSCAN_DAMAGE_SIZE = 5
    integer(c_int32_t), parameter :: GSCAN_DAMAGE_PARTIAL_RAY = 6
    integer(c_int32_t), parameter :: GSCAN_DAMAGE_NO_PARAMETERS = 7
    integer(c_int32_t), parameter :: GSCAN_DAMAGE_BAD_PARAMETERS = 8
    integer(c_int32_t), parameter :: GSCAN_DAMAGE_LIMIT = 9
    integer(c_int32_t), parameter :: GSCAN_DAMAGE_UNVERIFIED = 10
    integer(c_int32_t), parameter :: GSCAN_DAMAGE_ZEROED = 11
    integer(c_int32_t), parameter :: GSCAN_DAMAGE_UNDECODABLE = 12
    integer(c_int32_t), parameter :: GSCAN_DAMAGE_LIST_FULL = 13
    integer(c_int32_t), parameter :: GSCAN_CONVENTION_CF = 1
    integer(c_int32_t), parameter :: GSCAN_CONVENTION_CFRADIAL = 2
    integer(c_int32_t), parameter :: GSCAN_GROUP_ARRAY = 1
    integer(c_int32_t), parameter :: GSCAN_GROUP_VOLUME = 2
    integer(c_int32_t), parameter :: GSCAN_GROUP_FILE = 3
    integer(c_int32_t), parameter :: GSCAN_CONTENTS_RAYS = 1
    integer(c_int32_t), parameter :: GSCAN_CONTENTS_MEANS = 2
    integer(c_int32_t), parameter :: GSCAN_CONTENTS_GRID = 3

    type, bind(C) :: gscan_block
        integer(c_int64_t) :: index, type, offset, length, time, last_params, last_block
        integer(c_int64_t) :: segment, first_ray, ray_count
        integer(c_int64_t) :: reserved(6)
    end type

    type, bind(C) :: gscan_damage
        integer(c_int64_t) :: kind, offset, length, block, segment, first_ray, ray_count
        integer(c_int64_t) :: reserved(5)
    end type

    interface
        function gscan_version() bind(C)
            import
            type(c_ptr) :: gscan_version
        end function

        function gscan_version_number() bind(C)
            import
            integer(c_int32_t) :: gscan_version_number
        end function

        function gscan_status_text(status) bind(C)
            import
            integer(c_int32_t), value :: status
            type(c_ptr) :: gscan_status_text
        end function

        function gscan_last_error() bind(C)
            import
            type(c_ptr) :: gscan_last_error
        end function

        function gscan_open(path, options, reader) bind(C)
            import
            character(kind=c_char), intent(in) :: path(*), options(*)
            type(c_ptr), intent(out) :: reader
            integer(c_int32_t) :: gscan_open
        end function

        function gscan_open_memory(bytes, size, options, reader) bind(C)
            import
            integer(c_int8_t), intent(in) :: bytes(*)
            integer(c_int64_t), value :: size
            character(kind=c_char), intent(in) :: options(*)
            type(c_ptr), intent(out) :: reader
            integer(c_int32_t) :: gscan_open_memory
        end function

        subroutine gscan_close(reader) bind(C)
            import
            type(c_ptr), value :: reader
        end subroutine

        function gscan_refresh(reader) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int32_t) :: gscan_refresh
        end function

        function gscan_ray_digest(reader, ray_count) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: ray_count
            integer(c_int64_t) :: gscan_ray_digest
        end function

        function gscan_free_caches() bind(C)
            import
            integer(c_int64_t) :: gscan_free_caches
        end function

        function gscan_next_block(reader, block) bind(C)
            import
            type(c_ptr), value :: reader
            type(gscan_block), intent(inout) :: block
            integer(c_int32_t) :: gscan_next_block
        end function

        function gscan_rewind(reader) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int32_t) :: gscan_rewind
        end function

        function gscan_block_count(reader) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t) :: gscan_block_count
        end function

        function gscan_block_at(reader, index, block) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: index
            type(gscan_block), intent(inout) :: block
            integer(c_int32_t) :: gscan_block_at
        end function

        function gscan_block_text(reader, block, text, capacity, needed) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: block, capacity
            character(kind=c_char), intent(inout) :: text(*)
            integer(c_int64_t), intent(inout), optional :: needed
            integer(c_int32_t) :: gscan_block_text
        end function

        function gscan_block_bytes(reader, block, bytes, capacity, needed) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: block, capacity
            integer(c_int8_t), intent(inout) :: bytes(*)
            integer(c_int64_t), intent(inout), optional :: needed
            integer(c_int32_t) :: gscan_block_bytes
        end function

        function gscan_segment_count(reader) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t) :: gscan_segment_count
        end function

        function gscan_get_double(reader, segment, key, element, value) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: segment, element
            character(kind=c_char), intent(in) :: key(*)
            real(c_double), intent(inout) :: value
            integer(c_int32_t) :: gscan_get_double
        end function

        function gscan_get_int64(reader, segment, key, element, value) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: segment, element
            character(kind=c_char), intent(in) :: key(*)
            integer(c_int64_t), intent(inout) :: value
            integer(c_int32_t) :: gscan_get_int64
        end function

        function gscan_get_text(reader, segment, key, text, capacity, needed) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: segment, capacity
            character(kind=c_char), intent(in) :: key(*)
            character(kind=c_char), intent(inout) :: text(*)
            integer(c_int64_t), intent(inout), optional :: needed
            integer(c_int32_t) :: gscan_get_text
        end function

        function gscan_key_count() bind(C)
            import
            integer(c_int64_t) :: gscan_key_count
        end function

        function gscan_key_name(index) bind(C)
            import
            integer(c_int64_t), value :: index
            type(c_ptr) :: gscan_key_name
        end function

        function gscan_key_unit(index) bind(C)
            import
            integer(c_int64_t), value :: index
            type(c_ptr) :: gscan_key_unit
        end function

        function gscan_key_info(key, key_type, length) bind(C)
            import
            character(kind=c_char), intent(in) :: key(*)
            integer(c_int32_t), intent(inout), optional :: key_type
            integer(c_int64_t), intent(inout), optional :: length
            integer(c_int32_t) :: gscan_key_info
        end function

        function gscan_params_bytes(reader, segment, bytes, capacity, needed) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: segment, capacity
            integer(c_int8_t), intent(inout) :: bytes(*)
            integer(c_int64_t), intent(inout), optional :: needed
            integer(c_int32_t) :: gscan_params_bytes
        end function

        function gscan_read_moments(reader, segment, names, first_ray, ray_count, values, capacity) &
                bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: segment, first_ray, ray_count, capacity
            character(kind=c_char), intent(in) :: names(*)
            real(c_float), intent(inout) :: values(*)
            integer(c_int32_t) :: gscan_read_moments
        end function

        function gscan_interval_count(reader, segment, seconds, start_time, end_time) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: segment
            real(c_double), value :: seconds, start_time, end_time
            integer(c_int64_t) :: gscan_interval_count
        end function

        function gscan_read_interval_field(reader, segment, name, seconds, start_time, end_time, values, capacity) &
                bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: segment, capacity
            character(kind=c_char), intent(in) :: name(*)
            real(c_double), value :: seconds, start_time, end_time
            real(c_double), intent(inout) :: values(*)
            integer(c_int32_t) :: gscan_read_interval_field
        end function

        function gscan_read_means(reader, segment, names, seconds, start_time, end_time, values, capacity) &
                bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: segment, capacity
            character(kind=c_char), intent(in) :: names(*)
            real(c_double), value :: seconds, start_time, end_time
            real(c_float), intent(inout) :: values(*)
            integer(c_int32_t) :: gscan_read_means
        end function

        function gscan_grid_size(reader, seconds, metres, start_time, end_time, interval_count, cell_count) bind(C)
            import
            type(c_ptr), value :: reader
            real(c_double), value :: seconds, metres, start_time, end_time
            integer(c_int64_t), intent(inout) :: interval_count, cell_count
            integer(c_int32_t) :: gscan_grid_size
        end function

        function gscan_read_grid_field(reader, name, seconds, metres, start_time, end_time, values, capacity) &
                bind(C)
            import
            type(c_ptr), value :: reader
            character(kind=c_char), intent(in) :: name(*)
            real(c_double), value :: seconds, metres, start_time, end_time
            real(c_double), intent(inout) :: values(*)
            integer(c_int64_t), value :: capacity
            integer(c_int32_t) :: gscan_read_grid_field
        end function

        function gscan_read_grid(reader, names, seconds, metres, start_time, end_time, values, capacity) bind(C)
            import
            type(c_ptr), value :: reader
            character(kind=c_char), intent(in) :: names(*)
            real(c_double), value :: seconds, metres, start_time, end_time
            real(c_float), intent(inout) :: values(*)
            integer(c_int64_t), value :: capacity
            integer(c_int32_t) :: gscan_read_grid
        end function

        function gscan_read_counts(reader, segment, names, first_ray, ray_count, counts, capacity) &
                bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: segment, first_ray, ray_count, capacity
            character(kind=c_char), intent(in) :: names(*)
            integer(c_int32_t), intent(inout) :: counts(*)
            integer(c_int32_t) :: gscan_read_counts
        end function

        function gscan_moment_scale(reader, segment, name, gain, offset, zero_is_missing) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: segment
            character(kind=c_char), intent(in) :: name(*)
            real(c_double), intent(inout), optional :: gain, offset
            integer(c_int32_t), intent(inout), optional :: zero_is_missing
            integer(c_int32_t) :: gscan_moment_scale
        end function

        function gscan_moment_text(reader, segment, name, attribute, text, capacity, needed) &
                bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: segment, capacity
            character(kind=c_char), intent(in) :: name(*), attribute(*)
            character(kind=c_char), intent(inout) :: text(*)
            integer(c_int64_t), intent(inout), optional :: needed
            integer(c_int32_t) :: gscan_moment_text
        end function

        function gscan_read_ranges(reader, segment, ranges, capacity) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: segment, capacity
            real(c_double), intent(inout) :: ranges(*)
            integer(c_int32_t) :: gscan_read_ranges
        end function

        function gscan_read_ray_field(reader, segment, name, first_ray, ray_count, values, capacity) &
                bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: segment, first_ray, ray_count, capacity
            character(kind=c_char), intent(in) :: name(*)
            real(c_double), intent(inout) :: values(*)
            integer(c_int32_t) :: gscan_read_ray_field
        end function

        function gscan_read_ray_int64(reader, segment, name, first_ray, ray_count, values, capacity) &
                bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: segment, first_ray, ray_count, capacity
            character(kind=c_char), intent(in) :: name(*)
            integer(c_int64_t), intent(inout) :: values(*)
            integer(c_int32_t) :: gscan_read_ray_int64
        end function

        function gscan_ray_field_name(index) bind(C)
            import
            integer(c_int64_t), value :: index
            type(c_ptr) :: gscan_ray_field_name
        end function

        function gscan_ray_field_unit(index) bind(C)
            import
            integer(c_int64_t), value :: index
            type(c_ptr) :: gscan_ray_field_unit
        end function

        function gscan_find_ray(reader, time, segment, ray) bind(C)
            import
            type(c_ptr), value :: reader
            real(c_double), value :: time
            integer(c_int64_t), intent(inout) :: segment, ray
            integer(c_int32_t) :: gscan_find_ray
        end function

        function gscan_find_rays(reader, segment, start_time, end_time, first_ray, ray_count) &
                bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: segment
            real(c_double), value :: start_time, end_time
            integer(c_int64_t), intent(inout) :: first_ray, ray_count
            integer(c_int32_t) :: gscan_find_rays
        end function

        function gscan_sweep_count(reader, segment) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: segment
            integer(c_int64_t) :: gscan_sweep_count
        end function

        function gscan_sweep_at(reader, segment, index, first_ray, ray_count, fixed_angle) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: segment, index
            integer(c_int64_t), intent(inout), optional :: first_ray, ray_count
            real(c_double), intent(inout), optional :: fixed_angle
            integer(c_int32_t) :: gscan_sweep_at
        end function

        function gscan_dialect_name(index) bind(C)
            import
            integer(c_int64_t), value :: index
            type(c_ptr) :: gscan_dialect_name
        end function

        function gscan_get_dialect(reader, name, text, capacity, needed, basis) bind(C)
            import
            type(c_ptr), value :: reader
            character(kind=c_char), intent(in) :: name(*)
            character(kind=c_char), intent(inout) :: text(*)
            integer(c_int64_t), value :: capacity
            integer(c_int64_t), intent(inout), optional :: needed
            integer(c_int32_t), intent(inout), optional :: basis
            integer(c_int32_t) :: gscan_get_dialect
        end function

        function gscan_get_notes(reader, text, capacity, needed) bind(C)
            import
            type(c_ptr), value :: reader
            character(kind=c_char), intent(inout) :: text(*)
            integer(c_int64_t), value :: capacity
            integer(c_int64_t), intent(inout), optional :: needed
            integer(c_int32_t) :: gscan_get_notes
        end function

        function gscan_get_value_notes(reader, text, capacity, needed) bind(C)
            import
            type(c_ptr), value :: reader
            character(kind=c_char), intent(inout) :: text(*)
            integer(c_int64_t), value :: capacity
            integer(c_int64_t), intent(inout), optional :: needed
            integer(c_int32_t) :: gscan_get_value_notes
        end function

        function gscan_verify(reader) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int32_t) :: gscan_verify
        end function

        function gscan_damage_count(reader) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t) :: gscan_damage_count
        end function

        function gscan_damage_at(reader, index, damage) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: index
            type(gscan_damage), intent(inout) :: damage
            integer(c_int32_t) :: gscan_damage_at
        end function

        function gscan_damage_text(reader, index, text, capacity, needed) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: index, capacity
            character(kind=c_char), intent(inout) :: text(*)
            integer(c_int64_t), intent(inout), optional :: needed
            integer(c_int32_t) :: gscan_damage_text
        end function

        function gscan_damage_kind_name(kind) bind(C)
            import
            integer(c_int64_t), value :: kind
            type(c_ptr) :: gscan_damage_kind_name
        end function

        function gscan_variable_name(index) bind(C)
            import
            integer(c_int64_t), value :: index
            type(c_ptr) :: gscan_variable_name
        end function

        function gscan_variable_text(variable, property, text, capacity, needed) bind(C)
            import
            character(kind=c_char), intent(in) :: variable(*), property(*)
            character(kind=c_char), intent(inout) :: text(*)
            integer(c_int64_t), value :: capacity
            integer(c_int64_t), intent(inout), optional :: needed
            integer(c_int32_t) :: gscan_variable_text
        end function

        function gscan_attribute_at(reader, segment, convention, variable, index, text, capacity, needed, value_type) &
            bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: segment, index, capacity
            integer(c_int32_t), value :: convention
            character(kind=c_char), intent(in) :: variable(*)
            character(kind=c_char), intent(inout) :: text(*)
            integer(c_int64_t), intent(inout), optional :: needed
            integer(c_int32_t), intent(inout), optional :: value_type
            integer(c_int32_t) :: gscan_attribute_at
        end function

        function gscan_export_attribute_at(reader, segments, segment_count, contents, convention, variable, &
                                           index, text, capacity, needed, value_type) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), intent(in) :: segments(*)
            integer(c_int64_t), value :: segment_count, index, capacity
            integer(c_int32_t), value :: contents, convention
            character(kind=c_char), intent(in) :: variable(*)
            character(kind=c_char), intent(inout) :: text(*)
            integer(c_int64_t), intent(inout), optional :: needed
            integer(c_int32_t), intent(inout), optional :: value_type
            integer(c_int32_t) :: gscan_export_attribute_at
        end function

        function gscan_read_variable(reader, variable, first_segment, segment_count, values, capacity) bind(C)
            import
            type(c_ptr), value :: reader
            character(kind=c_char), intent(in) :: variable(*)
            integer(c_int64_t), value :: first_segment, segment_count, capacity
            real(c_double), intent(inout) :: values(*)
            integer(c_int32_t) :: gscan_read_variable
        end function

        function gscan_segment_groups(reader, grouping, moments, groups, capacity) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int32_t), value :: grouping
            character(kind=c_char), intent(in), optional :: moments(*)
            integer(c_int64_t), intent(inout) :: groups(*)
            integer(c_int64_t), value :: capacity
            integer(c_int32_t) :: gscan_segment_groups
        end function

        function gscan_segments_join(reader, segment, other_segment, grouping, moments, joined) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: segment, other_segment
            integer(c_int32_t), value :: grouping
            character(kind=c_char), intent(in), optional :: moments(*)
            integer(c_int32_t), intent(inout) :: joined
            integer(c_int32_t) :: gscan_segments_join
        end function

        function gscan_sweep_text(reader, segment, sweep, name, text, capacity, needed) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: segment, sweep, capacity
            character(kind=c_char), intent(in) :: name(*)
            character(kind=c_char), intent(inout) :: text(*)
            integer(c_int64_t), intent(inout), optional :: needed
            integer(c_int32_t) :: gscan_sweep_text
        end function

        function gscan_sweeps_join(reader, segment, sweep, later_segment, later_sweep, joined) bind(C)
            import
            type(c_ptr), value :: reader
            integer(c_int64_t), value :: segment, sweep, later_segment, later_sweep
            integer(c_int32_t), intent(inout) :: joined
            integer(c_int32_t) :: gscan_sweeps_join
        end function

        function gscan_ticket_issue() bind(C)
            import
            integer(c_int64_t) :: gscan_ticket_issue
        end function

        function gscan_ticket_is_valid(ticket) bind(C)
            import
            integer(c_int64_t), value :: ticket
            integer(c_int32_t) :: gscan_ticket_is_valid
        end function

        function gscan_ticket_redeem(ticket) bind(C)
            import
            integer(c_int64_t), value :: ticket
            integer(c_int32_t) :: gscan_ticket_redeem
        end function
    end interface
end module gamicscan_c
