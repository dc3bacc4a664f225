"""The Processing algorithms, one to a module. The provider finds them by itself.

QGIS imports these modules as it starts. So each holds only its declaration, and imports the code
that does the work inside `work`.
"""
