import ij.ImagePlus;
import ij.io.Opener;

/** Prints what ImageJ finds in a file: its channels, slices and frames, its spacing, and its first page's mean. */
public class Probe {
    public static void main(String[] args) {
        ImagePlus image = new Opener().openImage(args[0]);
        System.out.printf(java.util.Locale.ROOT, "found %d %d %d %.6f %.6f %.4f%n",
            image.getNChannels(), image.getNSlices(), image.getNFrames(),
            image.getCalibration().pixelWidth, image.getCalibration().pixelDepth,
            image.getStatistics().mean);
    }
}
