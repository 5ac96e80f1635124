"""The bundled models, one a file. The provider finds them."""
