"""The suffixes of each decoder's files, which can be known without loading the decoder."""

SNDFILE = (
    *(".wav", ".wave", ".rf64", ".bw64", ".w64", ".flac", ".ogg", ".oga", ".opus", ".mp3"),
    *(".aif", ".aiff", ".aifc", ".au", ".caf"),
)
FFMPEG = (
    *(".m4a", ".mp4", ".mov", ".3gp", ".3ga"),
    *(".webm", ".weba", ".mka", ".aac", ".amr", ".wma"),
)
EDF = (".edf", ".bdf")
WFDB = (".hea",)
MAT = (".mat",)
TABLE = (".csv", ".tsv", ".txt")
NUMPY = (".npy", ".npz")
WORKBOOK = (".xlsx",)
RAW = (".raw", ".pcm", ".bin", ".dat")
