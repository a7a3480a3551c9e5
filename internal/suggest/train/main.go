// Command train simulates images, fits the network of package noise to them, and writes its weights.
// From the module's root:
//
//	go run ./internal/suggest/train
//
// The same flags give the same weights, on processors with the same kernels.
package main

import (
	"flag"
	"fmt"
	"image"
	_ "image/jpeg"
	_ "image/png"
	"io"
	"log"
	"os"
	"path/filepath"
	"slices"

	"example.com/exactpath/internal/simulate"
	"example.com/exactpath/internal/sys/atomicfile"
	"example.com/exactpath/internal/sys/parallel"
)

// photoNames are the pictures of scikit-image that are CC0 or in the public domain.
var photoNames = []string{
	"astronaut.png", "brick.png", "camera.png", "cell.png", "chelsea.png", "clock_motion.png", "coffee.png",
	"grass.png", "gravel.png", "hubble_deep_field.jpg", "retina.jpg", "rocket.jpg", "text.png",
	"astronaut.png", "camera.png", "chelsea.png", "coffee.png", // twice, for their variety
}

func main() {
	folder := flag.String("photos", "/usr/lib/python3/dist-packages/skimage/data", "the folder of scikit-image's pictures")
	images := flag.Int("images", 76000, "how many to simulate")
	passes := flag.Int("passes", 16, "how often to go through them")
	out := flag.String("out", "internal/suggest/noise/weights.bin", "where to write the weights")
	flag.Parse()
	if err := run(*folder, *out, *images, *passes); err != nil {
		log.Fatal(err)
	}
}

func run(folder, out string, images, passes int) error {
	photos, err := readPhotos(folder)
	if err != nil {
		return err
	}
	lessons := make([][]example, images)
	parallel.For(0, images, func(_, i int) {
		if lessons[i] = examplesOf(uint64(i), photos); i%(images/10+1) == 0 {
			log.Printf("simulating image %d of %d", i, images)
		}
	})
	held := images / 40
	fitted := fit(slices.Concat(lessons[held:]...), slices.Concat(lessons[:held]...), passes)
	return atomicfile.Write(out, func(w io.Writer) error {
		_, err := w.Write(fitted.Encode())
		return err
	})
}

func readPhotos(folder string) (photos []simulate.Photo, err error) {
	for _, name := range photoNames {
		file, err := os.Open(filepath.Join(folder, name))
		if err != nil {
			return nil, err
		}
		picture, _, err := image.Decode(file)
		if file.Close(); err != nil {
			return nil, fmt.Errorf("%s: %w", file.Name(), err)
		}
		photos = append(photos, simulate.NewPhoto(simulate.FromPicture(picture)))
	}
	return photos, nil
}
