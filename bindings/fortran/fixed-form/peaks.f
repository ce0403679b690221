C     Prints the strongest echo of each block of rays, from arrays in
C     COMMON. Usage: peaks FILE
      PROGRAM PEAKS
      USE GAMICSCAN
      USE, INTRINSIC :: ISO_FORTRAN_ENV, ONLY: ERROR_UNIT
      PARAMETER (MAXGAT=2048, MAXRAY=1000)
      COMMON /RAYS/ DBZ(MAXGAT,MAXRAY), FIRSTM, STEPM, NGATES, NRAYS
      TYPE(SCAN_FILE) SCAN
      TYPE(GSCAN_BLOCK) BLOCK
      CHARACTER*1024 PATH
      CHARACTER*20 SITE
      CHARACTER(:), ALLOCATABLE :: TEXT

      CALL GET_COMMAND_ARGUMENT(1, PATH)
      CALL SCAN%OPEN(PATH, ISTAT, 'fill=-9999')
      IF (ISTAT .NE. GSCAN_OK) WRITE (ERROR_UNIT, '(A)') SCAN%MESSAGE
      IF (ISTAT .LT. 0) STOP 1

      NREAD = 0
   10 CALL SCAN%NEXT_BLOCK(BLOCK, ISTAT)
      IF (ISTAT .NE. GSCAN_OK) GOTO 20
C     Types 0 and 10 are rays. A segment of -1 is damage, told of above.
      IF (BLOCK%TYPE .NE. 0 .AND. BLOCK%TYPE .NE. 10) GOTO 10
      IF (BLOCK%SEGMENT .LT. 0) GOTO 10

      CALL SCAN%READ_INTO(BLOCK%SEGMENT, 'Z', DBZ, NGATES, NRAYS, ISTAT,
     &                    BLOCK%FIRST_RAY, BLOCK%RAY_COUNT)
      IF (ISTAT .NE. GSCAN_OK) WRITE (ERROR_UNIT, '(A)') SCAN%MESSAGE
      IF (NRAYS .EQ. 0) GOTO 10

C     Text comes at its own length, and assignment pads or cuts it.
      CALL SCAN%GET(BLOCK%SEGMENT, 'radarLoc', TEXT, ISTAT)
      SITE = TEXT
      CALL SCAN%GET(BLOCK%SEGMENT, 'first_gate', FIRSTM, ISTAT)
      IF (ISTAT .GE. 0)
     &    CALL SCAN%GET(BLOCK%SEGMENT, 'gate_spacing', STEPM, ISTAT)
      IF (ISTAT .LT. 0) THEN
          WRITE (ERROR_UNIT, '(A)') SCAN%MESSAGE
          GOTO 10
      END IF

      CALL REPORT(SITE, NREAD)
      NREAD = NREAD + NRAYS
      GOTO 10

C     These say why the values may be wrong, and which option helps.
   20 CALL SCAN%VALUE_NOTES(TEXT, ISTAT)
      IF (LEN(TEXT) .GT. 0) WRITE (ERROR_UNIT, '(A)') TEXT
      CALL SCAN%CLOSE()
      IF (NREAD .EQ. 0) STOP 1
      END

C     Knows nothing of gamicscan. NREAD rays came before these.
      SUBROUTINE REPORT(SITE, NREAD)
      CHARACTER*20 SITE
      PARAMETER (MAXGAT=2048, MAXRAY=1000)
      COMMON /RAYS/ DBZ(MAXGAT,MAXRAY), FIRSTM, STEPM, NGATES, NRAYS
      INTEGER IPEAK(2)

      IPEAK = MAXLOC(DBZ(1:NGATES, 1:NRAYS))
      WRITE (*, 100) SITE, DBZ(IPEAK(1), IPEAK(2)),
     &    NINT(FIRSTM + (IPEAK(1) - 1) * STEPM), NREAD + IPEAK(2) - 1
  100 FORMAT (A, F8.1, ' dBZ at', I7, ' m in ray', I8)
      END
