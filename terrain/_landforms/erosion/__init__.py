"""Rivers, sediment and talus. Constants with no source were chosen by setting the results beside real ranges."""
