"""What to do when Python does not start. The doctor and the add-in's VBA give the same advice."""

REINSTALL = "Close Excel and double-click install_addin.py."
ANTIVIRUS = "Antivirus programs sometimes remove xlwings' DLL: allow that folder in yours."
BLOCKED_MACROS = (
    "In Trust Center, check that trusted locations and add-ins are not disabled, and under "
    "Options > Add-ins that it is not a disabled item. Ask your IT staff about Defender's rule "
    "'Block Win32 API calls from Office macros'."
)
BLOCKED_PYTHON = (
    "Ask your IT staff whether Defender's rule 'Block all Office applications from creating child "
    "processes' stops it. If not, close Excel and double-click install_addin.py."
)
# By the words that xlwings' loader and DLL begin with, which are English on every PC.
FOR_START = {
    "Could not load": f"{ANTIVIRUS} {REINSTALL}",
    "Could not create Python process": BLOCKED_PYTHON,
    "Python process exited": f"Python or a part of it has been removed or changed. {REINSTALL}",
    "Could not activate": "The PC may have been busy. Choose Harvest > Check add-in to try again.",
}
