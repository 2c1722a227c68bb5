! SALI of two Henon-Heiles orbits, and the time at which each ended.
!
!   hamgen export henon_heiles --fortran
!   cc -O2 -march=native -ffp-contract=off -c build/henon_heiles.c -o build/henon_heiles.o
!   gfortran -J build build/henon_heiles_mod.f90 examples/export/sali.f90 build/henon_heiles.o \
!       -o build/sali
program sali
  use, intrinsic :: iso_c_binding, only: c_double, c_int, c_loc
  use henon_heiles_mod
  implicit none

  integer(c_int), parameter :: n = 2
  real(c_double) :: x0(HENON_HEILES_DIM, n), log10_sali(n)
  real(c_double), target :: t_end(n)
  integer(c_int) :: status(n), error, i
  type(henon_heiles_options) :: options

  ! Each column is (x, y, px, py), and px takes the energy that is left of 1/8.
  x0 = 0
  x0(2, :) = [0.1_c_double, -0.25_c_double]
  do i = 1, n
    x0(3, i) = sqrt(2 * (0.125_c_double - henon_heiles_energy(0.0_c_double, x0(:, i))))
  end do

  options%stop = 1e-12_c_double
  options%t_end = c_loc(t_end)
  error = henon_heiles_sali(n, x0, 2000.0_c_double, options=options, &
                            log10_sali=log10_sali, status=status)
  if (error /= 0) error stop "henon_heiles_sali refused its arguments"

  print "(a)", "# y, log10 SALI, end time"
  print "(f5.2, 2es25.16)", (x0(2, i), log10_sali(i), t_end(i), i = 1, n)
end program
