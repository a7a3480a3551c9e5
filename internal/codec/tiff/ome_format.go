package tiff

// OME writes OME-TIFF. Format reads it.
var OME = Format

func init() { OME.Magic, OME.Open = nil, nil }
