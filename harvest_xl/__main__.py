"""`python -m harvest_xl` is the `harvest-xl` command."""

from harvest_xl.cli import main

raise SystemExit(main())
