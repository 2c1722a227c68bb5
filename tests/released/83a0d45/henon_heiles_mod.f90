! The Fortran 2018 interface to henon_heiles.c, exported by hamgen 0.1.0.
! henon_heiles.h describes the model and each argument.
!
! A row in C is a column here: x0(DIM, n), w(DIM, k) and exponents(k, n). So jac(j, i) is the
! derivative of dxdt(i) by x(j). Leave out params or options for the defaults.
module henon_heiles_mod
  use, intrinsic :: iso_c_binding, only: c_double, c_int, c_null_ptr, c_ptr
  implicit none
  private :: c_double, c_int, c_null_ptr, c_ptr

  integer(c_int), parameter :: HENON_HEILES_DIM = 4
  integer(c_int), parameter :: HENON_HEILES_NPARAMS = 0

  integer(c_int), parameter :: HENON_HEILES_ERROR_COUNT = 1
  integer(c_int), parameter :: HENON_HEILES_ERROR_POINTER = 2
  integer(c_int), parameter :: HENON_HEILES_ERROR_TIME = 3
  integer(c_int), parameter :: HENON_HEILES_ERROR_OPTION = 4
  integer(c_int), parameter :: HENON_HEILES_ERROR_PARAMS = 5
  integer(c_int), parameter :: HENON_HEILES_ERROR_VECTORS = 6
  integer(c_int), parameter :: HENON_HEILES_ERROR_MEMORY = 7

  integer(c_int), parameter :: HENON_HEILES_STATUS_OK = 0
  integer(c_int), parameter :: HENON_HEILES_STATUS_STOPPED = 1
  integer(c_int), parameter :: HENON_HEILES_STATUS_FAILED = 3
  integer(c_int), parameter :: HENON_HEILES_STATUS_FORBIDDEN = 4

  ! Set a pointer with c_loc of an array that is a target.
  type, bind(c) :: henon_heiles_options
    real(c_double) :: t0 = 0, tol = 0, stop = 0, transient = 0
    type(c_ptr) :: vectors = c_null_ptr
    integer(c_int) :: params_per_orbit = 0
    type(c_ptr) :: x = c_null_ptr, t_end = c_null_ptr, energy_error = c_null_ptr
    type(c_ptr) :: doubtful = c_null_ptr
  end type

  interface
    pure real(c_double) function henon_heiles_energy(t, x, params) &
        bind(c, name="henon_heiles_energy")
      import
      real(c_double), value :: t
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(in), optional :: params(*)
    end function

    pure subroutine henon_heiles_rhs(t, x, params, dxdt) &
        bind(c, name="henon_heiles_rhs")
      import
      real(c_double), value :: t
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(in), optional :: params(*)
      real(c_double), intent(out) :: dxdt(*)
    end subroutine

    pure subroutine henon_heiles_jacobian(t, x, params, jac) &
        bind(c, name="henon_heiles_jacobian")
      import
      real(c_double), value :: t
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(in), optional :: params(*)
      real(c_double), intent(out) :: jac(*)
    end subroutine

    pure subroutine henon_heiles_tangent(t, x, params, k, w, dxdt, dwdt) &
        bind(c, name="henon_heiles_tangent")
      import
      real(c_double), value :: t
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(in), optional :: params(*)
      integer(c_int), value :: k
      real(c_double), intent(in) :: w(*)
      real(c_double), intent(out) :: dxdt(*), dwdt(*)
    end subroutine

    integer(c_int) function henon_heiles_sali( &
        n, x0, t, params, options, log10_sali, status) &
        bind(c, name="henon_heiles_sali")
      import
      integer(c_int), value :: n
      real(c_double), intent(in) :: x0(*)
      real(c_double), value :: t
      real(c_double), intent(in), optional :: params(*)
      type(henon_heiles_options), intent(in), optional :: options
      real(c_double), intent(inout) :: log10_sali(*)
      integer(c_int), intent(inout) :: status(*)
    end function

    integer(c_int) function henon_heiles_lyapunov( &
        n, x0, t, params, options, k, exponents, status) &
        bind(c, name="henon_heiles_lyapunov")
      import
      integer(c_int), value :: n
      real(c_double), intent(in) :: x0(*)
      real(c_double), value :: t
      real(c_double), intent(in), optional :: params(*)
      type(henon_heiles_options), intent(in), optional :: options
      integer(c_int), value :: k
      real(c_double), intent(inout) :: exponents(*)
      integer(c_int), intent(inout) :: status(*)
    end function
  end interface
end module

! hamgen export checksum: 931fea1aba4c1958
