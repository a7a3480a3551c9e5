package tiff

// The tags, by their names in the TIFF specification.
const (
	tagNewSubfileType  = 254
	tagSubfileType     = 255
	tagWidth           = 256
	tagLength          = 257
	tagBitsPerSample   = 258
	tagCompression     = 259
	tagPhotometric     = 262
	tagFillOrder       = 266
	tagDescription     = 270
	tagMake            = 271
	tagModel           = 272
	tagStripOffsets    = 273
	tagSamplesPerPixel = 277
	tagRowsPerStrip    = 278
	tagStripByteCounts = 279
	tagPlanarConfig    = 284
	tagT4Options       = 292
	tagSoftware        = 305
	tagDateTime        = 306
	tagArtist          = 315
	tagPredictor       = 317
	tagWhitePoint      = 318
	tagPrimaries       = 319
	tagColorMap        = 320
	tagTileWidth       = 322
	tagTileLength      = 323
	tagTileOffsets     = 324
	tagTileByteCounts  = 325
	tagSubIFDs         = 330
	tagInkSet          = 332
	tagExtraSamples    = 338
	tagSampleFormat    = 339
	tagJPEGTables      = 347
	tagXMP             = 700
	tagImageDepth      = 32997
	tagCopyright       = 33432
	tagPixelScale      = 33550 // GeoTIFF
	tagMetaMorph       = 33628
	tagMetaMorphPlanes = 33629
	tagIPTC            = 33723
	tagTiepoint        = 33922 // GeoTIFF
	tagTransformation  = 34264 // GeoTIFF
	tagPhotoshop       = 34377
	tagZeiss           = 34412
	tagICC             = 34675
	tagGeoKeys         = 34735
	tagGeoDoubles      = 34736
	tagHistory         = 37395 // TIFF/EP
	tagGDAL            = 42112
	tagNoData          = 42113 // GDAL
	tagImageJCounts    = 50838
	tagImageJData      = 50839
	tagRPC             = 50844 // GeoTIFF
)

// The values of tagPhotometric.
const (
	whiteIsZero      = 0
	blackIsZero      = 1
	rgb              = 2
	paletted         = 3
	transparencyMask = 4
	separated        = 5
	yCbCr            = 6
	filterArray      = 32803
	linearRaw        = 34892
)

// The values of tagCompression.
const (
	uncompressed = 1
	group3       = 3
	group4       = 4
	lzwCoded     = 5
	jpegCoded    = 7
	deflated     = 8
	packBits     = 32773
	oldDeflated  = 32946
	zstdCoded    = 50000
)

// The values of tagPredictor.
const (
	noPredictor      = 1
	integerPredictor = 2
	floatPredictor   = 3
)

// The values of tagExtraSamples.
const (
	unspecified        = 0
	premultipliedAlpha = 1
	straightAlpha      = 2
)

// sampleKinds gives for each value of tagSampleFormat, from 1, the kind of sample.
const sampleKinds = "uifu"

// structural lists the tags without which pixels would be misread.
var structural = []uint16{tagNewSubfileType, tagWidth, tagLength, tagBitsPerSample, tagCompression, tagPhotometric,
	tagFillOrder, tagDescription, tagStripOffsets, tagSamplesPerPixel, tagRowsPerStrip, tagStripByteCounts, tagPlanarConfig,
	tagPredictor, tagColorMap, tagTileWidth, tagTileLength, tagTileOffsets, tagTileByteCounts,
	tagExtraSamples, tagSampleFormat, tagJPEGTables, tagMetaMorphPlanes}
