"""Signals as laboratories keep them: WFDB, EDF, MATLAB and text."""
