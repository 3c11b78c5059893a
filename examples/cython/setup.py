"""With gazecore, Cython and setuptools installed: python setup.py build_ext --inplace"""

from Cython.Build import cythonize
from setuptools import Extension, setup

import gazecore

extension = Extension(
    "live",
    ["live.pyx"],
    include_dirs=[gazecore.get_include()],
    extra_objects=[gazecore.get_library()],
    language="c++",
)
setup(ext_modules=cythonize([extension]))
