! Reads a law that `vortexpin law --memory` wrote, and carries its state. Fortran 2008. MIT licence.
! Lags are in cm/s and times in s. A state is real(8) :: state(vp_state), one for each place with its own lag.
! This follows friction/kinds/files.py, kinetics/equation/cohorts.py and friction/kinds/branches.py.
module vortexpin_friction
  use iso_fortran_env, only: dp => real64, int32, int64
  implicit none
  private
  public :: vp_friction, vp_state, vp_read, vp_advance, vp_unpin, vp_hvbk

  integer, parameter :: vp_state = 32, cohorts = 6, falls = 10, anchor = 1, loose = 2
  integer, parameter :: log_capture = 2, gamma2 = 3, flight_heat = 4, other_heat = 5, freed_by = 6, hop_heat = 8, &
    passed_by = 10, mirrored = 11, captured = 12, hopped = 15, loose_by = 21
  integer, parameter :: most_bytes = 200000000, longest_number = 400
  character(*), parameter :: spaces = " "//achar(9)//achar(12), newline = achar(10), numerals = "0123456789"
  logical(int32), parameter :: off = .false.  ! the kind that ieee_exceptions takes, whatever the default is

  type vp_friction
    integer :: size = 0
    real(dp) :: drag, v0, t0, repins, lets_go, last_lag, local_below, independent_below
    real(dp) :: first_state(vp_state) = 0
    real(dp), allocatable :: table(:, :)
  end type

contains

  ! Each public procedure sets the host's traps aside. Fortran restores them as the procedure returns.

  ! status is 0 on success, 1 if the file cannot be read, and 2 if it is not a whole law.
  subroutine vp_read(path, law, status)
    use, intrinsic :: ieee_exceptions
    character(*), intent(in) :: path
    type(vp_friction), intent(out) :: law
    integer, intent(out) :: status
    character(:), allocatable :: text
    logical(int32) :: traps(size(ieee_all))
    call ieee_get_halting_mode(ieee_all, traps)
    if (any(traps)) call ieee_set_halting_mode(ieee_all, off)
    call read_text(path, text, status)
    if (status == 0) call read_law(text, law, status)
    if (status /= 0 .and. allocated(law%table)) deallocate (law%table)
    if (any(traps)) call ieee_set_flag(ieee_all, off)
  end subroutine

  ! The next three give -1, and leave the state, for what Python refuses: a number that is not finite,
  ! a lag beyond 1e70 v0, a negative duration or entry of the state, or a fraction outside 0 to 1.

  ! A steady ramp or a hold, of any length. limits is 0, or the sum of those that it passes:
  ! 1, a local law fails; 2, traps are rarer than vortices; 4, the lag changes too fast; 8, the data end.
  pure subroutine vp_advance(law, state, lag, new_lag, duration, limits)
    use, intrinsic :: ieee_exceptions
    type(vp_friction), intent(in) :: law
    real(dp), intent(inout) :: state(vp_state)
    real(dp), intent(in) :: lag, new_lag, duration
    integer, intent(out) :: limits
    logical(int32) :: traps(size(ieee_all))
    call ieee_get_halting_mode(ieee_all, traps)
    if (any(traps)) call ieee_set_halting_mode(ieee_all, off)
    limits = -1
    if (takes(law, state, [lag, new_lag]) .and. within(duration, 0.0_dp, huge(lag))) &
      call advance(law, state, lag, new_lag, duration, limits)
    if (any(traps)) call ieee_set_flag(ieee_all, off)
  end subroutine

  pure subroutine vp_unpin(law, state, fraction, status)
    use, intrinsic :: ieee_exceptions
    type(vp_friction), intent(in) :: law
    real(dp), intent(inout) :: state(vp_state)
    real(dp), intent(in) :: fraction
    integer, intent(out), optional :: status
    logical :: is_valid
    logical(int32) :: traps(size(ieee_all))
    call ieee_get_halting_mode(ieee_all, traps)
    if (any(traps)) call ieee_set_halting_mode(ieee_all, off)
    is_valid = takes(law, state, [0.0_dp]) .and. within(fraction, 0.0_dp, 1.0_dp)
    if (is_valid) call unpin(law, state, fraction)
    if (present(status)) status = merge(0, -1, is_valid)
    if (any(traps)) call ieee_set_flag(ieee_all, off)
  end subroutine

  ! With a status of -1, b and b_prime are NaN.
  pure subroutine vp_hvbk(law, state, lag, b, b_prime, status)
    use, intrinsic :: ieee_exceptions
    type(vp_friction), intent(in) :: law
    real(dp), intent(in) :: state(vp_state), lag
    real(dp), intent(out) :: b, b_prime
    integer, intent(out), optional :: status
    logical :: is_valid
    logical(int32) :: traps(size(ieee_all))
    call ieee_get_halting_mode(ieee_all, traps)
    if (any(traps)) call ieee_set_halting_mode(ieee_all, off)
    is_valid = takes(law, state, [lag])
    b = transfer(ishft(4095_int64, 51), b); b_prime = b
    if (is_valid) call hvbk(law, state, lag, b, b_prime)
    if (present(status)) status = merge(0, -1, is_valid)
    if (any(traps)) call ieee_set_flag(ieee_all, off)
  end subroutine

  ! Sorts as the numbers do, with NaN beyond infinity. -ffast-math removes ieee_is_finite, but not a test of bits.
  elemental integer(int64) function order(number)
    real(dp), intent(in) :: number
    order = transfer(number, order)
    if (order < 0) order = -ibclr(order, 63)
  end function

  elemental logical function within(number, least, most)
    real(dp), intent(in) :: number, least, most
    within = order(least) <= order(number) .and. order(number) <= order(most)
  end function

  pure logical function takes(law, state, lags)
    type(vp_friction), intent(in) :: law
    real(dp), intent(in) :: state(vp_state), lags(:)
    takes = allocated(law%table)
    if (takes) takes = all(within(state(:law%size), 0.0_dp, huge(state))) &
      .and. all(within(lags, -1e70_dp*law%v0, 1e70_dp*law%v0))
  end function

  ! The code of the character after place, or -1. The width is 1 for UTF-8, and else that of UTF-16 or UTF-32.
  pure subroutine next_code(raw, place, width, big_end, code)
    character(*), intent(in) :: raw
    integer, intent(inout) :: place
    integer, intent(in) :: width
    logical, intent(in) :: big_end
    integer, intent(out) :: code
    integer, parameter :: least(3) = [128, 2048, 65536]
    integer(int64) :: found
    integer :: n, more
    code = -1; found = 0
    if (place + width > len(raw)) return
    do n = 1, width
      found = 256*found + byte(raw, place + merge(n, width + 1 - n, big_end))
    end do
    place = place + width
    if (width == 1 .and. found >= 128) then
      more = count(found >= [192, 224, 240])
      if (more == 0 .or. found >= 248 .or. place + more > len(raw)) return
      found = ibits(found, 0, 6 - more)
      do n = 1, more
        place = place + 1
        if (byte(raw, place)/64 /= 2) return
        found = 64*found + byte(raw, place) - 128
      end do
      if (found < least(more)) return
    else if (width == 2 .and. ishft(found, -10) == 54) then  ! the first of a surrogate pair
      if (place + 2 > len(raw)) return
      if (byte(raw, place + merge(1, 2, big_end))/4 /= 55) return
      place = place + 2; found = iachar("?")
    end if
    if (found <= int(z"10FFFF") .and. ishft(found, -11) /= 27) code = int(found)
  end subroutine

  pure integer function byte(raw, place)
    character(*), intent(in) :: raw
    integer, intent(in) :: place
    byte = modulo(ichar(raw(place:place)), 256)
  end function

  ! Gives ASCII, as core/user_files/text.py reads it, and nothing unless it is text. Width 0 is Windows-1252.
  pure subroutine decode(raw, width, big_end, text)
    character(*), intent(in) :: raw
    integer, intent(in) :: width
    logical, intent(in) :: big_end
    character(:), allocatable, intent(out) :: text
    character(:), allocatable :: plain
    integer :: place, length, code
    allocate (character(len(raw)) :: plain)
    place = 0; length = 0
    do while (place < len(raw))
      if (width > 0) then
        call next_code(raw, place, width, big_end, code)
      else
        place = place + 1; code = byte(raw, place)
        if (code == 150) code = iachar("-")
      end if
      select case (code)
      case (:0); return
      case (26, int(z"FEFF")); cycle
      case (13); code = 10
      case (160); code = iachar(" ")
      case (int(z"2212"), int(z"2013")); code = iachar("-")
      case (int(z"FF0B"), int(z"FF0D"):int(z"FF0E"), int(z"FF10"):int(z"FF19")); code = code - int(z"FEE0")
      end select
      length = length + 1
      plain(length:length) = achar(merge(code, iachar("?"), code < 128))
    end do
    allocate (text, source=plain(:length)//newline)
  end subroutine

  subroutine read_text(path, text, status)
    character(*), intent(in) :: path
    character(:), allocatable, intent(out) :: text
    integer, intent(out) :: status
    character(:), allocatable :: raw
    character :: first
    integer(int64) :: length
    integer :: unit, fault, mark(4), width, n
    logical :: big_end
    status = 1
    open (newunit=unit, file=path, status="old", action="read", access="stream", form="unformatted", iostat=fault)
    if (fault /= 0) return
    inquire (unit, size=length)
    allocate (character(merge(length, 0_int64, length >= 4 .and. length <= most_bytes)) :: raw)
    read (unit, iostat=fault) first  ! a folder may open, and fail only here
    if (fault == 0) read (unit, pos=1, iostat=fault) raw
    close (unit)
    if (fault > 0) return
    status = 2
    if (fault /= 0 .or. len(raw) == 0) return
    mark = [(byte(raw, n), n=1, 4)]
    big_end = mark(1) == 0 .or. all(mark(:2) == [254, 255])
    width = merge(2, 1, big_end .or. mark(2) == 0 .or. all(mark(:2) == [255, 254]))
    if (all(mark == [255, 254, 0, 0]) .or. all(mark == [0, 0, 254, 255])) width = 4
    call decode(raw, width, big_end, text)
    if (.not. allocated(text)) call decode(raw, 0, big_end, text)
    if (allocated(text)) status = 0
  end subroutine

  ! Fortran's own reading also takes 1d0, 1+2, 2*1 and 1,5, and Python's does not.
  pure logical function is_number(word)
    character(*), intent(in) :: word
    integer :: mark
    mark = scan(word//"e", "eE")
    associate (front => word(1 + scan(word(:1), "+-"):mark - 1), back => word(mark + 1:))
      is_number = len(word) <= longest_number .and. verify(front, numerals//".") == 0 &
        .and. scan(front, numerals) > 0 .and. index(front, ".") == index(front, ".", back=.true.)
      if (mark <= len(word)) then
        mark = scan(back(:min(len(back), 1)), "+-")
        is_number = is_number .and. any(len(back) - mark == [1, 2, 3]) .and. verify(back(mark + 1:), numerals) == 0
      end if
    end associate
  end function

  ! Moves place to the start of the next row, past comments and lines of separators alone.
  pure subroutine next_row(text, place)
    character(*), intent(in) :: text
    integer, intent(inout) :: place
    integer :: first, last
    do while (place <= len(text))
      first = place - 1 + verify(text(place:), spaces); last = place - 1 + index(text(place:), newline)
      if (text(first:first) /= "#" .and. verify(text(place:last - 1), spaces//',;|"') > 0) return
      place = last + 1
    end do
  end subroutine

  ! Whether the next row holds just so many numbers.
  subroutine read_row(text, place, numbers, whole)
    character(*), intent(in) :: text
    integer, intent(inout) :: place
    real(dp), intent(out) :: numbers(:)
    logical, intent(out) :: whole
    integer :: n, first, fault
    whole = .false.
    call next_row(text, place)
    if (place > len(text)) return
    do n = 1, size(numbers)
      first = place - 1 + verify(text(place:), spaces); place = first - 1 + scan(text(first:), spaces//newline)
      if (place == first) return
      if (.not. is_number(text(first:place - 1))) return
      read (text(first:place - 1), *, decimal="point", round="nearest", iostat=fault) numbers(n)
      if (fault /= 0) return
    end do
    place = place - 1 + verify(text(place:), spaces)
    whole = text(place:place) == newline .and. all(within(numbers, -huge(numbers), huge(numbers)))
  end subroutine

  subroutine read_law(text, law, status)
    character(*), intent(in) :: text
    type(vp_friction), intent(inout) :: law
    integer, intent(out) :: status
    real(dp) :: header(4), numbers(10)
    integer :: place, row, rows, columns
    logical :: whole
    status = 2; place = 1
    call read_row(text, place, header, whole)
    if (.not. whole) return
    if (.not. all(within(header, 0.0_dp, real(most_bytes, dp)))) return
    rows = int(header(2)); law%size = int(header(4)); columns = merge(loose_by + falls - 1, 5, law%size == vp_state)
    if (any(order(header) /= order(real([1, rows, columns, law%size], dp)))) return
    if (rows < 2 .or. rows > len(text)/columns .or. all(law%size /= [0, 1, vp_state])) return
    call read_row(text, place, numbers, whole)
    if (whole) call read_row(text, place, law%first_state(:max(law%size, 1)), whole)
    if (.not. whole) return
    if (.not. (all(within(numbers(:3), 1e-100_dp, 1e100_dp)) .and. all(order(law%first_state) >= 0))) return
    law%drag = numbers(1); law%v0 = numbers(2); law%t0 = numbers(3); law%repins = numbers(4)
    law%lets_go = numbers(5); law%last_lag = numbers(6); law%local_below = numbers(7); law%independent_below = numbers(8)
    allocate (law%table(columns, rows))
    do row = 1, rows
      call read_row(text, place, law%table(:, row), whole)
      if (.not. whole) return
    end do
    call next_row(text, place)
    if (place <= len(text) .or. order(law%table(1, 1)) /= 0) return
    if (all(order(law%table(1, 2:)) > order(law%table(1, :rows - 1)))) status = 0
  end subroutine

  pure subroutine advance(law, state, lag, new_lag, duration, limits)
    type(vp_friction), intent(in) :: law
    real(dp), intent(inout) :: state(vp_state)
    real(dp), intent(in) :: lag, new_lag, duration
    integer, intent(out) :: limits
    real(dp) :: start, last, change, left, time, span, reach, length, next, part
    start = lag/law%v0; last = new_lag/law%v0; change = last - start; left = 1
    time = min(duration, 1e200_dp*law%t0)/law%t0
    limits = merge(8, 0, abs(last) > law%last_lag)
    if (law%size == 1 .and. (abs(last) <= law%repins .or. start*last < 0)) state(1) = 0
    if (law%size == 1 .and. abs(last) >= law%lets_go) state(1) = 1
    if (law%size /= vp_state) return
    do while (left > 0)
      span = abs(last - start)
      reach = max(0.05_dp, min(abs(start) - law%table(1, size(law%table, 2)), 0.05_dp*abs(start)))
      length = merge(span, min(reach, span - 0.002_dp), span <= 0.004_dp)
      next = merge(last, start + sign(length, change), length == span)
      if (start*next < 0) next = 0
      if (start == 0 .and. next < 0) call mirror(law, state(3:))
      part = left
      left = 0
      if (next /= last) part = (next - start)/change
      if (next /= last) left = (last - next)/change
      call step(law, state(1), state(2), state(3:), abs(start), abs(next), part*(law%drag/(1 + law%drag**2)*time))
      if (start < 0 .and. next == 0) call mirror(law, state(3:))
      start = next
    end do
    if (state(1) < 0.9_dp .and. abs(last) >= law%local_below) limits = limits + 1
    if (state(1) < 0.9_dp .and. abs(last) >= law%independent_below) limits = limits + 2
    if (time > 0 .and. law%drag*time < 30*abs(change)) limits = limits + 4
  end subroutine

  pure subroutine unpin(law, state, fraction)
    type(vp_friction), intent(in) :: law
    real(dp), intent(inout) :: state(vp_state)
    real(dp), intent(in) :: fraction
    integer :: first
    if (law%size == 1) state(1) = state(1) + fraction*(1 - state(1))
    do first = 3, law%size, 5
      state(1) = state(1) + fraction*sum(state(first + 2:first + 4))
      state(first + 1:first + 4) = state(first + 1:first + 4)*(1 - fraction)
    end do
  end subroutine

  pure subroutine hvbk(law, state, lag, b, b_prime)
    type(vp_friction), intent(in) :: law
    real(dp), intent(in) :: state(vp_state), lag
    real(dp), intent(out) :: b, b_prime
    real(dp) :: v, gammas(2), part, cells(5), moving
    integer :: row
    v = abs(lag)/law%v0
    if (law%size == vp_state) then
      gammas(2) = state(1)*at(law, gamma2, v)
      gammas(1) = gammas(2)*at(law, flight_heat, v) + (gammas(2)*at(law, other_heat, v) + state(2))/max(v, 0.1_dp)**2
    else
      row = min(count(law%table(1, :) <= v), size(law%table, 2) - 1)
      part = min((v - law%table(1, row))/(law%table(1, row + 1) - law%table(1, row)), 1.0_dp)
      cells = (1 - part)*law%table(:, row) + part*law%table(:, row + 1)
      moving = merge(state(1), 0.0_dp, law%size == 1)
      gammas = (1 - moving)*cells(2:3) + moving*cells(4:5)
    end if
    b = law%drag*gammas(1)/(1 + law%drag**2)
    b_prime = 1 - gammas(2)/(1 + law%drag**2)
  end subroutine

  elemental real(dp) function at(law, column, lag)
    type(vp_friction), intent(in) :: law
    integer, intent(in) :: column
    real(dp), intent(in) :: lag
    real(dp) :: place
    integer :: row
    place = min(lag/law%table(1, 2), size(law%table, 2) - 1.0_dp)
    row = min(max(int(place), 0), size(law%table, 2) - 2)
    at = law%table(column, row + 1) + (place - row)*(law%table(column, row + 2) - law%table(column, row + 1))
  end function

  ! Below, c holds a cohort in each column: its anchor, its loose mass, and its three stages.
  pure subroutine join(c, k, other)
    real(dp), intent(inout) :: c(5, cohorts)
    integer, intent(in) :: k, other
    real(dp) :: added
    added = sum(c(3:, other))
    if (added > 0) c(anchor, k) = c(anchor, k) + (c(anchor, other) - c(anchor, k))*added/(sum(c(3:, k)) + added)
    c(loose:, k) = c(loose:, k) + c(loose:, other)
    c(loose:, other) = 0
  end subroutine

  pure subroutine pin(law, c, mass, lag, way)
    type(vp_friction), intent(in) :: law
    real(dp), intent(inout) :: c(5, cohorts)
    real(dp), intent(in) :: mass, lag
    integer, intent(in) :: way
    real(dp) :: masses(cohorts), cost(cohorts, cohorts), held
    integer :: k, other, pair(2)
    if (.not. mass > 1e-200_dp) return
    masses = sum(c(3:, :), 1)
    k = minloc(abs(c(anchor, :) - lag), 1, masses > 0 .and. abs(c(anchor, :) - lag) < 0.06_dp)
    if (k == 0) k = findloc(masses, 0.0_dp, 1, back=.true.)
    if (k == 0) then
      cost = huge(held)
      do concurrent(k=1:cohorts, other=1:cohorts, other > k)
        cost(other, k) = (c(anchor, k) - c(anchor, other))**2/(1/masses(k) + 1/masses(other))
      end do
      pair = minloc(cost)
      call join(c, pair(2), pair(1))
      k = pair(1)
    end if
    held = sum(c(3:, k))
    c(anchor, k) = lag + (c(anchor, k) - lag)*held/(held + mass)
    c(loose:, k) = c(loose:, k) + mass*at(law, [loose_by + falls - 1, way, way + 1, way + 2], lag)
  end subroutine

  pure subroutine rise(law, c, lag, released)
    type(vp_friction), intent(in) :: law
    real(dp), intent(inout) :: c(5, cohorts)
    real(dp), intent(in) :: lag
    real(dp), intent(out) :: released
    real(dp) :: mass, passed
    integer :: k, overtaken
    released = 0; overtaken = 0
    do k = 1, cohorts
      mass = sum(c(3:, k))
      if (.not. (mass > 0 .and. c(anchor, k) <= lag)) cycle
      passed = at(law, passed_by, lag) - at(law, passed_by, c(anchor, k))
      c(3:, k) = exp(-passed)*[c(3, k) + passed*(c(4, k) + passed/2*c(5, k)), c(4, k) + passed*c(5, k), c(5, k)]
      where (c(3:, k) <= 1e-200_dp) c(3:, k) = 0
      released = released + max(mass - sum(c(3:, k)), 0.0_dp)
      c(:loose, k) = [lag, c(loose, k)*sum(c(3:, k))/mass]
      if (overtaken > 0) call join(c, overtaken, k)
      if (overtaken == 0) overtaken = k
    end do
  end subroutine

  pure real(dp) function loose_below(law, top, lag)
    type(vp_friction), intent(in) :: law
    real(dp), intent(in) :: top, lag
    real(dp) :: place, below
    integer :: n
    place = falls*sqrt(min(lag/top, 1.0_dp))
    n = min(int(place), falls - 1)
    below = merge(at(law, loose_by + n - 1, top), 0.0_dp, n > 0)
    loose_below = below + (place - n)*(at(law, loose_by + n, top) - below)
  end function

  pure subroutine fall(law, c, lag, new_lag, released)
    type(vp_friction), intent(in) :: law
    real(dp), intent(inout) :: c(5, cohorts)
    real(dp), intent(in) :: lag, new_lag
    real(dp), intent(out) :: released
    real(dp) :: before, lost
    integer :: k
    released = 0
    do k = 1, cohorts
      if (.not. (c(loose, k) > 1e-200_dp .and. c(anchor, k) > 0)) cycle
      before = loose_below(law, c(anchor, k), lag)
      if (.not. before > 0) cycle
      lost = c(loose, k)*max(1 - loose_below(law, c(anchor, k), new_lag)/before, 0.0_dp)
      released = released + lost
      c(loose:, k) = [c(loose, k) - lost, c(3:, k)*max(1 - lost/sum(c(3:, k)), 0.0_dp)]
    end do
  end subroutine

  pure subroutine mirror(law, c)
    type(vp_friction), intent(in) :: law
    real(dp), intent(inout) :: c(5, cohorts)
    integer :: k
    do k = 1, cohorts
      c(:loose, k) = [at(law, mirrored, c(anchor, k)), 0.0_dp]
      c(3:, k) = sum(c(3:, k))*at(law, captured + [0, 1, 2], c(anchor, k))
    end do
  end subroutine

  pure subroutine step(law, moving, hop_heating, c, lag, new_lag, drag_time)
    type(vp_friction), intent(in) :: law
    real(dp), intent(inout) :: moving, hop_heating, c(5, cohorts)
    real(dp), intent(in) :: lag, new_lag, drag_time
    real(dp) :: middle, released, freed, captures, caught, still_free, again
    integer :: sense
    middle = (lag + new_lag)/2; sense = merge(1, 0, new_lag > lag); released = 0
    if (new_lag > lag) call rise(law, c, new_lag, released)
    if (new_lag < lag) call fall(law, c, lag, new_lag, released)
    freed = released*at(law, freed_by + sense, middle)
    captures = drag_time*exp(at(law, log_capture, middle))
    caught = 2/(1 + 1/max(tanh(captures/2), tiny(caught)))  ! 1 - exp(-captures), without its rounding
    still_free = 1 - captures/2
    if (captures > 1e-6_dp) still_free = caught/captures
    call pin(law, c, moving*caught + freed*(1 - still_free), middle, captured)
    call pin(law, c, released - freed, middle, hopped + 3*sense)
    moving = moving*(1 - caught) + freed*still_free
    if (sense == 1) call rise(law, c, new_lag, again)
    if (sense == 1) call pin(law, c, again, new_lag, captured)
    hop_heating = 0
    if (drag_time > 0) hop_heating = released*at(law, hop_heat + sense, middle)/drag_time
  end subroutine
end module
