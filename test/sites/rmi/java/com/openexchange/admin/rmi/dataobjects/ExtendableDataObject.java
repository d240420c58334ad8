package com.openexchange.admin.rmi.dataobjects;

public abstract class ExtendableDataObject extends EnforceableDataObject {
    private static final long serialVersionUID = 5125311385480887183L;

    public java.util.Hashtable<String, Object> extensions = new java.util.Hashtable<>();
    public boolean extensionsok;
}
