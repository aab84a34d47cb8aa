from strauss_scr.cli import main

raise SystemExit(main())
